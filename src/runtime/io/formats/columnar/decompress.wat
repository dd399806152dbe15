;; Snappy and LZ4. See kernels.ts for what all kernels share. These check their input, and give -1 for damage.
(module
  (import "kernels" "memory" (memory 1))

  ;; Repeats the $length bytes that start $distance back.
  (func $repeat (param $to i32) (param $distance i32) (param $length i32)
    (local $end i32) (local $from i32)
    (local.set $end (i32.add (local.get $to) (local.get $length)))
    (local.set $from (i32.sub (local.get $to) (local.get $distance)))
    ;; Each round doubles a short pattern, until whole vectors can be copied.
    (loop $next
      (v128.store (local.get $to) (v128.load (local.get $from)))
      (if (i32.lt_u (local.get $distance) (i32.const 16))
        (then
          (local.set $to (i32.add (local.get $to) (local.get $distance)))
          (local.set $distance (i32.shl (local.get $distance) (i32.const 1))))
        (else
          (local.set $to (i32.add (local.get $to) (i32.const 16)))
          (local.set $from (i32.add (local.get $from) (i32.const 16)))))
      (br_if $next (i32.lt_u (local.get $to) (local.get $end)))))

  ;; Snappy's elements, after the length that starts the block. Gives the number of bytes written.
  (func (export "snappy") (param $start i32) (param $in i32) (param $room i32) (param $size i32) (result i32)
    (local $out i32) (local $outEnd i32) (local $inEnd i32) (local $tag i32) (local $kind i32) (local $word i32)
    (local $length i32) (local $distance i32) (local $from i32)
    (local.set $out (local.get $start))
    (local.set $outEnd (i32.add (local.get $start) (local.get $room)))
    (local.set $inEnd (i32.add (local.get $in) (local.get $size)))
    (block $damaged
      (block $done
        (loop $next
          (br_if $done (i32.ge_u (local.get $in) (local.get $inEnd)))
          (br_if $damaged (i32.ge_u (local.get $out) (local.get $outEnd)))
          (local.set $tag (i32.load8_u (local.get $in)))
          (local.set $word (i32.load offset=1 (local.get $in)))
          (local.set $kind (i32.and (local.get $tag) (i32.const 3)))
          (local.set $length (i32.add (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 1)))
          (if (i32.eqz (local.get $kind))
            (then ;; A literal.
              (local.set $in (i32.add (local.get $in) (i32.const 1)))
              (if (i32.le_u (local.get $length) (i32.const 16))
                (then (v128.store (local.get $out) (v128.load (local.get $in))))
                (else
                  (if (i32.gt_u (local.get $length) (i32.const 60))
                    (then ;; Its length is in the next 1 to 4 bytes.
                      (local.set $in (i32.add (local.get $in) (i32.sub (local.get $length) (i32.const 60))))
                      (local.set $length (i32.add (i32.const 1) (i32.and (local.get $word)
                        (i32.shr_u (i32.const -1) (i32.shl (i32.sub (i32.const 64) (local.get $length)) (i32.const 3))))))))
                  (br_if $damaged (i32.gt_u (local.get $length) (i32.sub (local.get $outEnd) (local.get $out))))
                  (br_if $damaged (i32.gt_u (i32.add (local.get $in) (local.get $length)) (local.get $inEnd)))
                  (memory.copy (local.get $out) (local.get $in) (local.get $length))))
              (local.set $in (i32.add (local.get $in) (local.get $length)))
              (local.set $out (i32.add (local.get $out) (local.get $length)))
              (br $next)))
          ;; A copy. Its two common forms alternate at random, so they share a path without branches.
          (local.set $length (select
            (i32.add (i32.and (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 7)) (i32.const 4))
            (local.get $length)
            (i32.eq (local.get $kind) (i32.const 1))))
          (local.set $distance (select
            (i32.or (i32.shl (i32.and (local.get $tag) (i32.const 0xe0)) (i32.const 3)) (i32.and (local.get $word) (i32.const 0xff)))
            (i32.and (local.get $word) (i32.const 0xffff))
            (i32.eq (local.get $kind) (i32.const 1))))
          (local.set $in (i32.add (local.get $in) (i32.add (local.get $kind) (i32.const 1))))
          (if (i32.eq (local.get $kind) (i32.const 3))
            (then
              (local.set $distance (local.get $word))
              (local.set $in (i32.add (local.get $in) (i32.const 1)))))
          (br_if $damaged (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
          (local.set $from (i32.sub (local.get $out) (local.get $distance)))
          (v128.store (local.get $out) (v128.load (local.get $from)))
          (if (i32.gt_u (local.get $length) (local.get $distance))
            (then (call $repeat (local.get $out) (local.get $distance) (local.get $length)))
            (else
              (if (i32.gt_u (local.get $length) (i32.const 16))
                (then
                  (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $from)))
                  (v128.store offset=32 (local.get $out) (v128.load offset=32 (local.get $from)))
                  (v128.store offset=48 (local.get $out) (v128.load offset=48 (local.get $from)))))))
          (local.set $out (i32.add (local.get $out) (local.get $length)))
          (br $next)))
      (br_if $damaged (i32.ne (local.get $in) (local.get $inEnd)))
      (return (i32.sub (local.get $out) (local.get $start))))
    (i32.const -1))

  ;; The rest of an LZ4 length: bytes to add, up to one that is not 255. Gives the position after it, and the sum.
  (func $longLength (param $in i32) (param $inEnd i32) (param $sum i32) (result i32 i32)
    (local $byte i32)
    (loop $next
      (local.set $byte (i32.load8_u (local.get $in)))
      (local.set $in (i32.add (local.get $in) (i32.const 1)))
      (local.set $sum (i32.add (local.get $sum) (local.get $byte)))
      (br_if $next (i32.and (i32.eq (local.get $byte) (i32.const 255))
        (i32.and (i32.lt_u (local.get $in) (local.get $inEnd)) (i32.lt_u (local.get $sum) (i32.const 0x40000000))))))
    (local.get $in) (local.get $sum))

  ;; One LZ4 block, which follows the $written bytes at $start and may refer to them. Gives their new number.
  (func (export "lz4") (param $start i32) (param $in i32) (param $room i32) (param $size i32) (param $written i32) (result i32)
    (local $out i32) (local $outEnd i32) (local $inEnd i32) (local $token i32) (local $length i32) (local $distance i32)
    (local.set $out (i32.add (local.get $start) (local.get $written)))
    (local.set $outEnd (i32.add (local.get $start) (local.get $room)))
    (local.set $inEnd (i32.add (local.get $in) (local.get $size)))
    (block $damaged
      (loop $next
        (br_if $damaged (i32.or (i32.ge_u (local.get $in) (local.get $inEnd)) (i32.gt_u (local.get $out) (local.get $outEnd))))
        (local.set $token (i32.load8_u (local.get $in)))
        (local.set $in (i32.add (local.get $in) (i32.const 1)))
        (local.set $length (i32.shr_u (local.get $token) (i32.const 4)))
        (if (i32.lt_u (local.get $length) (i32.const 15))
          (then (v128.store (local.get $out) (v128.load (local.get $in))))
          (else
            (call $longLength (local.get $in) (local.get $inEnd) (local.get $length)) (local.set $length) (local.set $in)
            (br_if $damaged (i32.gt_u (i32.add (local.get $in) (local.get $length)) (local.get $inEnd)))
            (br_if $damaged (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $outEnd)))
            (memory.copy (local.get $out) (local.get $in) (local.get $length))))
        (local.set $in (i32.add (local.get $in) (local.get $length)))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (if (i32.eq (local.get $in) (local.get $inEnd))
          (then (br_if $damaged (i32.gt_u (local.get $out) (local.get $outEnd))) (return (i32.sub (local.get $out) (local.get $start)))))
        (local.set $distance (i32.load16_u (local.get $in)))
        (local.set $in (i32.add (local.get $in) (i32.const 2)))
        (local.set $length (i32.add (i32.and (local.get $token) (i32.const 15)) (i32.const 4)))
        (br_if $damaged (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
        (if (i32.eq (local.get $length) (i32.const 19))
          (then
            (call $longLength (local.get $in) (local.get $inEnd) (local.get $length)) (local.set $length) (local.set $in)
            (br_if $damaged (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $outEnd)))))
        (if (i32.and (i32.le_u (local.get $length) (i32.const 16)) (i32.le_u (local.get $length) (local.get $distance)))
          (then (v128.store (local.get $out) (v128.load (i32.sub (local.get $out) (local.get $distance)))))
          (else (call $repeat (local.get $out) (local.get $distance) (local.get $length))))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (br $next)))
    (i32.const -1)))
