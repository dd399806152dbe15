import protobuf from "protobufjs";
import { PROTOCOL, STATUS_PROTOCOL } from "./protocol.ts";

/** A message to send, with the fields that `PROTOCOL` gives it, in camel case. */
export type Message = { readonly [field: string]: unknown };
export type Relation = Message;

/** One field is set. None is, for a type that we do not describe. */
export interface DataTypeMessage {
  readonly [plain: string]: unknown;
  readonly string?: { readonly collation?: string };
  readonly decimal?: { readonly precision?: number; readonly scale?: number };
  readonly array?: { readonly elementType: DataTypeMessage; readonly containsNull?: boolean };
  readonly map?: {
    readonly keyType: DataTypeMessage;
    readonly valueType: DataTypeMessage;
    readonly valueContainsNull?: boolean;
  };
  readonly struct?: {
    readonly fields?: readonly { name?: string; dataType: DataTypeMessage; nullable?: boolean }[];
  };
}

export interface ExecuteResponse {
  readonly responseId?: string;
  readonly arrowBatch?: { readonly rowCount?: number; readonly data: Uint8Array; readonly startOffset?: number };
  readonly sqlCommandResult?: { readonly relation?: Relation };
  readonly checkpointCommandResult?: { readonly relation: Message };
  readonly resultComplete?: object;
}

export interface Responses {
  AnalyzePlan: {
    readonly schema?: { readonly schema: DataTypeMessage };
    readonly explain?: { readonly explainString: string };
    readonly sparkVersion?: { readonly version: string };
  };
  Config: { readonly serverSideSessionId?: string; readonly pairs?: readonly { key: string; value?: string }[] };
  FetchErrorDetails: { readonly errors?: readonly { readonly message?: string }[] };
  Interrupt: object;
  ReleaseExecute: object;
  ReleaseSession: object;
}

/** Spark's own limit. Each step of a plan nests two deeper, and protobufjs would stop at 100. */
const MAX_DEPTH = 1024;

let root: protobuf.Root | undefined;

export function messageTypes(): protobuf.Root {
  root ??= protobuf.parse(PROTOCOL).root;
  return root;
}

export function encode(name: string, message: Message): Buffer {
  const type = messageTypes().lookupType(name);
  const { recursionLimit } = protobuf.util;
  Object.assign(protobuf.util, { recursionLimit: MAX_DEPTH });
  try {
    const bytes = type.encode(type.fromObject(message)).finish();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  } finally {
    Object.assign(protobuf.util, { recursionLimit });
  }
}

export function decode<T>(name: string, bytes: Uint8Array): T {
  const type = messageTypes().lookupType(name);
  return type.toObject(type.decode(bytes), { longs: Number }) as T;
}

/** What Spark says of an error in the trailer `grpc-status-details-bin`, such as its `errorId` and `errorClass`. */
export function errorInfo(trailer: Uint8Array): Readonly<Record<string, string | undefined>> {
  const { root: types } = protobuf.parse(STATUS_PROTOCOL);
  const { details = [] } = types.lookupType("Status").decode(trailer) as {
    details?: { typeUrl: string; value: Uint8Array }[];
  };
  const info = details.find(({ typeUrl }) => typeUrl.endsWith(".ErrorInfo"));
  return info ? (types.lookupType("ErrorInfo").decode(info.value).toJSON().metadata ?? {}) : {};
}
