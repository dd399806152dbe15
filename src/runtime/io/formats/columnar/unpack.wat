;; Parquet's encodings. See kernels.ts for what all kernels share. Those that parse give -1 for damage.
(module
  (import "kernels" "memory" (memory 1))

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
  (func (export "unpack") (param $out i32) (param $in i32) (param $size i32) (param $width i32) (param $count i32) (result i32)
    (local $inEnd i32) (local $outEnd i32) (local $runEnd i32) (local $run i32) (local $shift i32) (local $byte i32) (local $mask i32)
    (local $half i32) (local $drop i32) (local $bit i32) (local $bits v128) (local $value v128)
    (local $lowBytes v128) (local $lowFactors v128) (local $highBytes v128) (local $highFactors v128)
    (local.set $inEnd (i32.add (local.get $in) (local.get $size)))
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

  ;; The low byte of each of $count integers, which are below 256.
  (func (export "lowBytes") (param $out i32) (param $in i32) (param $count i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $out) (local.get $count)))
    (loop $next
      (v128.store (local.get $out) (i8x16.narrow_i16x8_u
        (i16x8.narrow_i32x4_u (v128.load (local.get $in)) (v128.load offset=16 (local.get $in)))
        (i16x8.narrow_i32x4_u (v128.load offset=32 (local.get $in)) (v128.load offset=48 (local.get $in)))))
      (local.set $in (i32.add (local.get $in) (i32.const 64)))
      (br_if $next (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $end)))))

  ;; Writes 1 for each of $count levels that is below $level, and otherwise 0. Gives the number of ones.
  (func (export "flagBelow") (param $out i32) (param $in i32) (param $count i32) (param $level i32) (result i32)
    (local $below v128) (local $flagged i32)
    (loop $next
      (local.set $below (i8x16.lt_u (v128.load (local.get $in)) (i8x16.splat (local.get $level))))
      (v128.store (local.get $out) (i8x16.neg (local.get $below)))
      (local.set $flagged (i32.add (local.get $flagged) (i32.popcnt (i32.and (i8x16.bitmask (local.get $below))
        (select (i32.const -1) (i32.sub (i32.shl (i32.const 1) (local.get $count)) (i32.const 1))
          (i32.ge_u (local.get $count) (i32.const 16)))))))
      (local.set $in (i32.add (local.get $in) (i32.const 16)))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (br_if $next (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 16))) (i32.const 0))))
    (local.get $flagged))

  ;; Moves values of up to 8 bytes to the places, among $count, that are not null. The others get zeros.
  (func (export "spread") (param $out i32) (param $in i32) (param $nulls i32) (param $count i32) (param $width i32)
    (local $end i32) (local $mask i64)
    (local.set $end (i32.add (local.get $nulls) (local.get $count)))
    (loop $next
      (local.set $mask (i64.sub (i64.load8_u (local.get $nulls)) (i64.const 1)))
      (i64.store (local.get $out) (i64.and (i64.load (local.get $in)) (local.get $mask)))
      (local.set $in (i32.add (local.get $in) (i32.and (local.get $width) (i32.wrap_i64 (local.get $mask)))))
      (local.set $out (i32.add (local.get $out) (local.get $width)))
      (br_if $next (i32.lt_u (local.tee $nulls (i32.add (local.get $nulls) (i32.const 1))) (local.get $end)))))

  ;; Byte stream split: the input has the first byte of each of $count values, then the second of each, and so on.
  (func (export "joinStreams") (param $out i32) (param $in i32) (param $count i32) (param $width i32)
    (local $byte i32) (local $at i32) (local $end i32)
    (loop $stream
      (local.set $at (i32.add (local.get $out) (local.get $byte)))
      (local.set $end (i32.add (local.get $in) (local.get $count)))
      (loop $next
        (i32.store8 (local.get $at) (i32.load8_u (local.get $in)))
        (local.set $at (i32.add (local.get $at) (local.get $width)))
        (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 1))) (local.get $end))))
      (br_if $stream (i32.lt_u (local.tee $byte (i32.add (local.get $byte) (i32.const 1))) (local.get $width)))))

  ;; Reads at most 10 bytes. Gives the position after them, and the number.
  (func $varint (param $in i32) (result i32 i64)
    (local $byte i64) (local $shift i64) (local $value i64)
    (loop $next
      (local.set $byte (i64.load8_u (local.get $in)))
      (local.set $in (i32.add (local.get $in) (i32.const 1)))
      (local.set $value (i64.or (local.get $value) (i64.shl (i64.and (local.get $byte) (i64.const 127)) (local.get $shift))))
      (local.set $shift (i64.add (local.get $shift) (i64.const 7)))
      (br_if $next (i32.and (i64.ge_u (local.get $byte) (i64.const 128)) (i64.lt_u (local.get $shift) (i64.const 70)))))
    (local.get $in) (local.get $value))

  (func $zigzag (param $value i64) (result i64)
    (i64.xor (i64.shr_u (local.get $value) (i64.const 1)) (i64.sub (i64.const 0) (i64.and (local.get $value) (i64.const 1)))))

  ;; Delta binary packed: $count integers, at least one, of $width bytes each. Gives the bytes used.
  (func (export "deltas") (param $out i32) (param $start i32) (param $size i32) (param $count i32) (param $width i32) (result i32)
    (local $in i32) (local $inEnd i32) (local $blockSize i64) (local $miniblocks i64) (local $total i64) (local $each i32)
    (local $value i64) (local $least i64) (local $widths i32) (local $widthsEnd i32) (local $bits i32) (local $mask i64)
    (local $run i32) (local $bit i32) (local $at i32) (local $shift i64)
    (local.set $inEnd (i32.add (local.get $start) (local.get $size)))
    (call $varint (local.get $start)) (local.set $blockSize)
    (call $varint) (local.set $miniblocks)
    (call $varint) (local.set $total)
    (call $varint) (local.set $value (call $zigzag)) (local.set $in)
    (block $damaged
      (br_if $damaged (i64.gt_u (i64.sub (local.get $blockSize) (i64.const 1)) (i64.const 0xffffff)))
      (br_if $damaged (i64.ge_u (i64.sub (local.get $miniblocks) (i64.const 1)) (local.get $blockSize)))
      (br_if $damaged (i64.ne (i64.rem_u (local.get $blockSize) (i64.shl (local.get $miniblocks) (i64.const 3))) (i64.const 0)))
      (br_if $damaged (i64.lt_u (local.get $total) (i64.extend_i32_u (local.get $count))))
      (local.set $each (i32.wrap_i64 (i64.div_u (local.get $blockSize) (local.get $miniblocks))))
      (i64.store (local.get $out) (local.get $value))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (loop $miniblock
        (br_if $damaged (i32.gt_u (local.get $in) (local.get $inEnd)))
        (if (i32.eqz (local.get $count)) (then (return (i32.sub (local.get $in) (local.get $start)))))
        (if (i32.eq (local.get $widths) (local.get $widthsEnd))
          (then ;; A block starts with its least delta, and the width of each miniblock.
            (call $varint (local.get $in)) (local.set $least (call $zigzag)) (local.set $widths)
            (local.set $in (local.tee $widthsEnd (i32.add (local.get $widths) (i32.wrap_i64 (local.get $miniblocks)))))
            (br_if $damaged (i32.gt_u (local.get $in) (local.get $inEnd)))))
        (local.set $bits (i32.load8_u (local.get $widths)))
        (local.set $widths (i32.add (local.get $widths) (i32.const 1)))
        (local.set $run (select (local.get $each) (local.get $count) (i32.lt_u (local.get $each) (local.get $count))))
        (local.set $count (i32.sub (local.get $count) (local.get $run)))
        (br_if $damaged (i32.gt_u (local.get $bits) (i32.const 64)))
        (br_if $damaged (i32.gt_u
          (i32.shr_u (i32.add (i32.mul (local.get $run) (local.get $bits)) (i32.const 7)) (i32.const 3))
          (i32.sub (local.get $inEnd) (local.get $in))))
        (local.set $mask (select (i64.const -1) (i64.sub (i64.shl (i64.const 1) (i64.extend_i32_u (local.get $bits))) (i64.const 1))
          (i32.eq (local.get $bits) (i32.const 64))))
        (local.set $bit (i32.const 0))
        (loop $next
          (local.set $at (i32.add (local.get $in) (i32.shr_u (local.get $bit) (i32.const 3))))
          (local.set $shift (i64.extend_i32_u (i32.and (local.get $bit) (i32.const 7))))
          ;; A value can span nine bytes.
          (local.set $value (i64.add (local.get $value) (i64.add (local.get $least) (i64.and (local.get $mask) (i64.or
            (i64.shr_u (i64.load (local.get $at)) (local.get $shift))
            (i64.shl (i64.load offset=1 (local.get $at)) (i64.sub (i64.const 8) (local.get $shift))))))))
          (i64.store (local.tee $out (i32.add (local.get $out) (local.get $width))) (local.get $value))
          (local.set $bit (i32.add (local.get $bit) (local.get $bits)))
          (br_if $next (local.tee $run (i32.sub (local.get $run) (i32.const 1)))))
        ;; Some writers do not pad the last miniblock.
        (local.set $in (i32.add (local.get $in) (i32.mul (i32.shr_u (local.get $each) (i32.const 3)) (local.get $bits))))
        (local.set $in (select (local.get $in) (local.get $inEnd) (i32.lt_u (local.get $in) (local.get $inEnd))))
        (br $miniblock)))
    (i32.const -1))

  ;; Each of $count values is some bytes of the one before it, and then some of $in. The lengths have been checked.
  (func (export "addPrefixes") (param $out i32) (param $in i32) (param $shared i32) (param $own i32) (param $count i32)
    (local $previous i32) (local $length i32)
    (loop $next
      (local.set $length (i32.load (local.get $shared)))
      (if (i32.le_u (local.get $length) (i32.const 16))
        (then (v128.store (local.get $out) (v128.load (local.get $previous))))
        (else (memory.copy (local.get $out) (local.get $previous) (local.get $length))))
      (local.set $previous (local.get $out))
      (local.set $out (i32.add (local.get $out) (local.get $length)))
      (local.set $length (i32.load (local.get $own)))
      (if (i32.le_u (local.get $length) (i32.const 16))
        (then (v128.store (local.get $out) (v128.load (local.get $in))))
        (else (memory.copy (local.get $out) (local.get $in) (local.get $length))))
      (local.set $out (i32.add (local.get $out) (local.get $length)))
      (local.set $in (i32.add (local.get $in) (local.get $length)))
      (local.set $shared (i32.add (local.get $shared) (i32.const 4)))
      (local.set $own (i32.add (local.get $own) (i32.const 4)))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; Finds $count values that each follow their 4-byte length, and zeroes the lengths. Gives the bytes used.
  (func (export "byteArrays") (param $start i32) (param $starts i32) (param $ends i32) (param $size i32) (param $count i32) (result i32)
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
