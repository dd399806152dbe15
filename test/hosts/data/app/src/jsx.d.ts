declare namespace JSX { interface IntrinsicElements { b: unknown } }
