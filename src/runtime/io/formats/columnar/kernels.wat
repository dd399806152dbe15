;; The inner loops of Parquet and Arrow decoding. They copy 16 bytes at a time, so each may read and write up to 64
;; bytes past the ends that it is given. All check their input, and give -1 for damage.
(module
  (import "scratch" "memory" (memory 1))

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

  ;; Snappy's elements, after the length that starts the block. Gives the end of the output.
  (func (export "snappy") (param $in i32) (param $inEnd i32) (param $start i32) (param $outEnd i32) (result i32)
    (local $out i32) (local $tag i32) (local $kind i32) (local $word i32) (local $length i32) (local $distance i32)
    (local $short i32)
    (local.set $out (local.get $start))
    (block $damaged
      (loop $next
        (if (i32.ge_u (local.get $in) (local.get $inEnd))
          (then (br_if $damaged (i32.ne (local.get $in) (local.get $inEnd))) (return (local.get $out))))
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
            (local.set $in (i32.add (local.get $in) (local.get $length))))
          (else ;; A copy. Its two common forms alternate at random, so they share a path without branches.
            (local.set $short (i32.eq (local.get $kind) (i32.const 1)))
            (local.set $length (select
              (i32.add (i32.and (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 7)) (i32.const 4))
              (local.get $length)
              (local.get $short)))
            (local.set $distance (select
              (i32.or (i32.shl (i32.and (local.get $tag) (i32.const 0xe0)) (i32.const 3)) (i32.and (local.get $word) (i32.const 0xff)))
              (i32.and (local.get $word) (i32.const 0xffff))
              (local.get $short)))
            (local.set $in (i32.add (local.get $in) (i32.add (local.get $kind) (i32.const 1))))
            (if (i32.eq (local.get $kind) (i32.const 3))
              (then
                (local.set $distance (local.get $word))
                (local.set $in (i32.add (local.get $in) (i32.const 1)))))
            (br_if $damaged (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
            (if (i32.and (i32.le_u (local.get $length) (i32.const 16)) (i32.le_u (local.get $length) (local.get $distance)))
              (then (v128.store (local.get $out) (v128.load (i32.sub (local.get $out) (local.get $distance)))))
              (else (call $repeat (local.get $out) (local.get $distance) (local.get $length))))))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (br $next)))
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

  ;; One LZ4 block, which may refer to any output from $start on. Gives the end of the output.
  (func (export "lz4") (param $in i32) (param $inEnd i32) (param $start i32) (param $out i32) (param $outEnd i32) (result i32)
    (local $token i32) (local $length i32) (local $distance i32)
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
          (then (br_if $damaged (i32.gt_u (local.get $out) (local.get $outEnd))) (return (local.get $out))))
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
    (i32.const -1))

  ;; For four values that start at the bit positions $bits: which bytes each lane takes.
  (func $laneBytes (param $bits v128) (result v128)
    (i32x4.add
      (i32x4.mul (i32x4.shr_u (local.get $bits) (i32.const 3)) (i32x4.splat (i32.const 0x01010101)))
      (i32x4.splat (i32.const 0x03020100))))

  ;; And the power of two that moves each value to the top of its lane, since lanes cannot shift by different amounts.
  (func $laneFactors (param $bits v128) (param $width i32) (result v128)
    (i32x4.trunc_sat_f32x4_u (i32x4.shl
      (i32x4.sub (i32x4.splat (i32.sub (i32.const 159) (local.get $width))) (v128.and (local.get $bits) (i32x4.splat (i32.const 7))))
      (i32.const 23))))

  ;; Parquet's runs of repeated and of bit-packed values, as $count 32-bit integers. Gives $count.
  (func (export "unpack") (param $in i32) (param $inEnd i32) (param $width i32) (param $out i32) (param $count i32) (result i32)
    (local $outEnd i32) (local $runEnd i32) (local $run i32) (local $shift i32) (local $byte i32) (local $mask i32)
    (local $half i32) (local $drop i32) (local $bit i32) (local $bits v128) (local $value v128)
    (local $lowBytes v128) (local $lowFactors v128) (local $highBytes v128) (local $highFactors v128)
    (local.set $outEnd (i32.add (local.get $out) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $mask (i32.wrap_i64 (i64.sub (i64.shl (i64.const 1) (i64.extend_i32_u (local.get $width))) (i64.const 1))))
    (local.set $drop (i32.sub (i32.const 32) (local.get $width)))
    (local.set $half (i32.shr_u (local.get $width) (i32.const 1)))
    (local.set $bits (i32x4.mul (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $width))))
    (local.set $lowBytes (call $laneBytes (local.get $bits)))
    (local.set $lowFactors (call $laneFactors (local.get $bits) (local.get $width)))
    (local.set $bits (i32x4.add (local.get $bits) (i32x4.splat (i32.shl (i32.and (local.get $width) (i32.const 1)) (i32.const 2)))))
    (local.set $highBytes (call $laneBytes (local.get $bits)))
    (local.set $highFactors (call $laneFactors (local.get $bits) (local.get $width)))
    (block $damaged
      (loop $nextRun
        (if (i32.ge_u (local.get $out) (local.get $outEnd)) (then (return (local.get $count))))
        (local.set $run (i32.const 0))
        (local.set $shift (i32.const 0))
        (loop $header
          (br_if $damaged (i32.ge_u (local.get $in) (local.get $inEnd)))
          (local.set $byte (i32.load8_u (local.get $in)))
          (local.set $in (i32.add (local.get $in) (i32.const 1)))
          (local.set $run (i32.or (local.get $run) (i32.shl (i32.and (local.get $byte) (i32.const 127)) (local.get $shift))))
          (local.set $shift (i32.add (local.get $shift) (i32.const 7)))
          (br_if $header (i32.ge_u (local.get $byte) (i32.const 128))))
        (local.set $byte (i32.and (local.get $run) (i32.const 1)))
        ;; Packed runs count groups of 8. A run may claim more values than are wanted.
        (local.set $run (i32.shl (i32.shr_u (local.get $run) (i32.const 1)) (i32.mul (local.get $byte) (i32.const 3))))
        (local.set $shift (i32.shr_u (i32.sub (local.get $outEnd) (local.get $out)) (i32.const 2)))
        (local.set $run (select (local.get $run) (local.get $shift) (i32.lt_u (local.get $run) (local.get $shift))))
        (local.set $runEnd (i32.add (local.get $out) (i32.shl (local.get $run) (i32.const 2))))
        (if (i32.eqz (i32.and (local.get $byte) (i32.ne (local.get $width) (i32.const 0))))
          (then
            (local.set $value (i32x4.splat (i32.and (i32.load (local.get $in)) (local.get $mask))))
            (local.set $in (i32.add (local.get $in) (i32.shr_u (i32.add (local.get $width) (i32.const 7)) (i32.const 3))))
            (br_if $damaged (i32.gt_u (local.get $in) (local.get $inEnd)))
            (loop $fill
              (v128.store (local.get $out) (local.get $value))
              (br_if $fill (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $runEnd)))))
          (else
            (br_if $nextRun (i32.eqz (local.get $run)))
            (br_if $damaged (i64.gt_u
              (i64.mul (i64.extend_i32_u (local.get $run)) (i64.extend_i32_u (local.get $width)))
              (i64.shl (i64.extend_i32_u (i32.sub (local.get $inEnd) (local.get $in))) (i64.const 3))))
            (if (i32.le_u (local.get $width) (i32.const 25))
              (then
                (loop $eight
                  (v128.store (local.get $out) (i32x4.shr_u
                    (i32x4.mul (i8x16.swizzle (v128.load (local.get $in)) (local.get $lowBytes)) (local.get $lowFactors))
                    (local.get $drop)))
                  (v128.store offset=16 (local.get $out) (i32x4.shr_u
                    (i32x4.mul (i8x16.swizzle (v128.load (i32.add (local.get $in) (local.get $half))) (local.get $highBytes)) (local.get $highFactors))
                    (local.get $drop)))
                  (local.set $in (i32.add (local.get $in) (local.get $width)))
                  (br_if $eight (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 32))) (local.get $runEnd)))))
              (else
                (loop $one
                  (i32.store (local.get $out) (i32.and (local.get $mask)
                    (i32.wrap_i64 (i64.shr_u (i64.load (local.get $in)) (i64.extend_i32_u (local.get $bit))))))
                  (local.set $bit (i32.add (local.get $bit) (local.get $width)))
                  (local.set $in (i32.add (local.get $in) (i32.shr_u (local.get $bit) (i32.const 3))))
                  (local.set $bit (i32.and (local.get $bit) (i32.const 7)))
                  (br_if $one (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 4))) (local.get $runEnd))))))))
        (local.set $out (local.get $runEnd))
        (br $nextRun)))
    (i32.const -1))

  ;; Whether all of $count 32-bit integers lie between $least and $most.
  (func (export "within") (param $at i32) (param $count i32) (param $least i32) (param $most i32) (result i32)
    (local $end i32) (local $largest v128)
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $count) (i32.const 2))))
    (v128.store (local.get $end) (i32x4.splat (local.get $least)))
    (loop $next
      (local.set $largest (i32x4.max_u (local.get $largest) (i32x4.sub (v128.load (local.get $at)) (i32x4.splat (local.get $least)))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (i32x4.all_true (i32x4.le_u (local.get $largest) (i32x4.splat (i32.sub (local.get $most) (local.get $least))))))

  ;; Finds $count values that each follow their 4-byte length, and zeroes the lengths. Gives the bytes used.
  (func (export "byteArrays") (param $start i32) (param $size i32) (param $count i32) (param $starts i32) (param $ends i32) (result i32)
    (local $at i32) (local $length i32) (local $index i32)
    (local.set $count (i32.shl (local.get $count) (i32.const 2)))
    (loop $next
      (if (i32.eq (local.get $index) (local.get $count)) (then (return (local.get $at))))
      (local.set $length (i32.load (i32.add (local.get $start) (local.get $at))))
      (i32.store (i32.add (local.get $start) (local.get $at)) (i32.const 0))
      (i32.store (i32.add (local.get $starts) (local.get $index)) (local.tee $at (i32.add (local.get $at) (i32.const 4))))
      (i32.store (i32.add (local.get $ends) (local.get $index)) (local.tee $at (i32.add (local.get $at) (local.get $length))))
      (local.set $index (i32.add (local.get $index) (i32.const 4)))
      (br_if $next (i32.and (i32.le_u (local.get $length) (local.get $size)) (i32.le_u (local.get $at) (local.get $size)))))
    (i32.const -1))

  ;; Turns $count INT96 timestamps (nanoseconds, then a Julian day) into microseconds, in place. It wraps as Spark does.
  (func (export "int96") (param $in i32) (param $count i32)
    (local $out i32)
    (local.set $out (local.get $in))
    (loop $next
      (if (i32.eqz (local.get $count)) (then (return)))
      (i64.store (local.get $out) (i64.add
        (i64.mul (i64.sub (i64.load32_s offset=8 (local.get $in)) (i64.const 2440588)) (i64.const 86400000000))
        (i64.div_s (i64.load (local.get $in)) (i64.const 1000))))
      (local.set $in (i32.add (local.get $in) (i32.const 12)))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $next))))
