;; Snappy compression. It may read 16 bytes past the input, and the output must have room for 7/6 of it plus 64 bytes.
(module
  (import "scratch" "memory" (memory 1))

  ;; Gives the new end of the output.
  (func $literal (param $out i32) (param $from i32) (param $length i32) (result i32)
    (local $header i32)
    (if (i32.le_u (local.get $length) (i32.const 60))
      (then
        (i32.store8 (local.get $out) (i32.shl (i32.sub (local.get $length) (i32.const 1)) (i32.const 2)))
        (local.set $header (i32.const 1)))
      (else ;; A block is at most 64 kB, so two bytes hold any length.
        (i32.store8 (local.get $out) (i32.const 244))
        (i32.store16 offset=1 (local.get $out) (i32.sub (local.get $length) (i32.const 1)))
        (local.set $header (i32.const 3))))
    (local.set $out (i32.add (local.get $out) (local.get $header)))
    (memory.copy (local.get $out) (local.get $from) (local.get $length))
    (i32.add (local.get $out) (local.get $length)))

  ;; Compresses up to 64 kB, and gives the end of the output. $table is 32 kB of zeros: by the hash of four bytes, their
  ;; last place in the block.
  (func (export "block") (param $start i32) (param $end i32) (param $out i32) (param $table i32) (result i32)
    (local $at i32) (local $written i32) (local $misses i32) (local $word i32) (local $slot i32) (local $earlier i32)
    (local $length i32) (local $same i32) (local $distance i32) (local $part i32) (local $short i32)
    (local.set $written (local.get $start))
    (local.set $at (i32.add (local.get $start) (i32.const 1)))
    (block $done
      (loop $next
        (br_if $done (i32.gt_u (i32.add (local.get $at) (i32.const 4)) (local.get $end)))
        (local.set $word (i32.load (local.get $at)))
        (local.set $slot (i32.add (local.get $table)
          (i32.shl (i32.shr_u (i32.mul (local.get $word) (i32.const 0x9e3779b1)) (i32.const 18)) (i32.const 1))))
        (local.set $earlier (i32.add (local.get $start) (i32.load16_u (local.get $slot))))
        (i32.store16 (local.get $slot) (i32.sub (local.get $at) (local.get $start)))
        (if (i32.ne (i32.load (local.get $earlier)) (local.get $word))
          (then ;; The steps grow while nothing matches, so that noise is passed quickly.
            (local.set $at (i32.add (local.get $at) (i32.add (i32.shr_u (local.get $misses) (i32.const 5)) (i32.const 1))))
            (local.set $misses (i32.add (local.get $misses) (i32.const 1)))
            (br $next)))
        (local.set $misses (i32.const 0))

        (local.set $length (i32.sub (local.get $at) (local.get $written)))
        (if (i32.le_u (local.get $length) (i32.const 16))
          (then ;; An empty literal is written too, and then written over.
            (i32.store8 (local.get $out) (i32.shl (i32.sub (local.get $length) (i32.const 1)) (i32.const 2)))
            (v128.store offset=1 (local.get $out) (v128.load (local.get $written)))
            (local.set $out (i32.add (i32.add (local.get $out) (local.get $length)) (i32.ne (local.get $length) (i32.const 0)))))
          (else (local.set $out (call $literal (local.get $out) (local.get $written) (local.get $length)))))

        (local.set $distance (i32.sub (local.get $at) (local.get $earlier)))
        (local.set $written (i32.add (local.get $at) (i32.const 4)))
        (loop $extend
          (local.set $same (i32.wrap_i64 (i64.shr_u (i64.ctz (i64.xor
            (i64.load (local.get $written))
            (i64.load (i32.sub (local.get $written) (local.get $distance))))) (i64.const 3))))
          (local.set $written (i32.add (local.get $written) (local.get $same)))
          (br_if $extend (i32.and (i32.eq (local.get $same) (i32.const 8)) (i32.lt_u (local.get $written) (local.get $end)))))
        (local.set $written (select (local.get $end) (local.get $written) (i32.gt_u (local.get $written) (local.get $end))))

        (loop $copy
          (local.set $length (i32.sub (local.get $written) (local.get $at)))
          (local.set $part (select (i32.const 64) (local.get $length) (i32.gt_u (local.get $length) (i32.const 64))))
          ;; The form of two bytes takes lengths of 4 to 11, and distances below 2048.
          (local.set $short (i32.and
            (i32.lt_u (i32.sub (local.get $part) (i32.const 4)) (i32.const 8))
            (i32.lt_u (local.get $distance) (i32.const 2048))))
          (i32.store8 (local.get $out) (select
            (i32.add (i32.sub (i32.shl (local.get $part) (i32.const 2)) (i32.const 15))
              (i32.shl (i32.shr_u (local.get $distance) (i32.const 8)) (i32.const 5)))
            (i32.sub (i32.shl (local.get $part) (i32.const 2)) (i32.const 2))
            (local.get $short)))
          (i32.store16 offset=1 (local.get $out) (local.get $distance))
          (local.set $out (i32.sub (i32.add (local.get $out) (i32.const 3)) (local.get $short)))
          (local.set $at (i32.add (local.get $at) (local.get $part)))
          (br_if $copy (i32.lt_u (local.get $at) (local.get $written))))
        (br $next)))
    (if (result i32) (i32.lt_u (local.get $written) (local.get $end))
      (then (call $literal (local.get $out) (local.get $written) (i32.sub (local.get $end) (local.get $written))))
      (else (local.get $out)))))
