;; Conversions between arrays of numbers. See kernels.ts for what all kernels share.
(module
  (import "kernels" "memory" (memory 1))

  ;; out[i] = values[rows[i]], for values of 1 << $shift bytes, and at most 8.
  (func (export "gather") (param $out i32) (param $values i32) (param $rows i32) (param $count i32) (param $shift i32)
    (local $end i32) (local $width i32)
    (local.set $end (i32.add (local.get $rows) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $width (i32.shl (i32.const 1) (local.get $shift)))
    (block $few
      (br_if $few (i32.lt_u (local.get $shift) (i32.const 2)))
      (loop $four
        (br_if $few (i32.gt_u (i32.add (local.get $rows) (i32.const 16)) (local.get $end)))
        (if (i32.eq (local.get $shift) (i32.const 3))
          (then
            (i64.store (local.get $out) (i64.load (i32.add (local.get $values) (i32.shl (i32.load (local.get $rows)) (i32.const 3)))))
            (i64.store offset=8 (local.get $out) (i64.load (i32.add (local.get $values) (i32.shl (i32.load offset=4 (local.get $rows)) (i32.const 3)))))
            (i64.store offset=16 (local.get $out) (i64.load (i32.add (local.get $values) (i32.shl (i32.load offset=8 (local.get $rows)) (i32.const 3)))))
            (i64.store offset=24 (local.get $out) (i64.load (i32.add (local.get $values) (i32.shl (i32.load offset=12 (local.get $rows)) (i32.const 3))))))
          (else
            (i32.store (local.get $out) (i32.load (i32.add (local.get $values) (i32.shl (i32.load (local.get $rows)) (i32.const 2)))))
            (i32.store offset=4 (local.get $out) (i32.load (i32.add (local.get $values) (i32.shl (i32.load offset=4 (local.get $rows)) (i32.const 2)))))
            (i32.store offset=8 (local.get $out) (i32.load (i32.add (local.get $values) (i32.shl (i32.load offset=8 (local.get $rows)) (i32.const 2)))))
            (i32.store offset=12 (local.get $out) (i32.load (i32.add (local.get $values) (i32.shl (i32.load offset=12 (local.get $rows)) (i32.const 2)))))))
        (local.set $out (i32.add (local.get $out) (i32.shl (local.get $width) (i32.const 2))))
        (local.set $rows (i32.add (local.get $rows) (i32.const 16)))
        (br $four)))
    (loop $one
      (if (i32.eq (local.get $rows) (local.get $end)) (then (return)))
      (i64.store (local.get $out) (i64.load (i32.add (local.get $values) (i32.shl (i32.load (local.get $rows)) (local.get $shift)))))
      (local.set $out (i32.add (local.get $out) (local.get $width)))
      (local.set $rows (i32.add (local.get $rows) (i32.const 4)))
      (br $one)))

  ;; A byte for each of $count bits, lowest first, XORed with $flip.
  (func (export "bitsToBytes") (param $out i32) (param $in i32) (param $count i32) (param $flip i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $out) (local.get $count)))
    (loop $next
      (v128.store (local.get $out) (v128.xor (i8x16.splat (local.get $flip)) (i8x16.min_u (i8x16.splat (i32.const 1)) (v128.and
        (i8x16.swizzle (v128.load16_splat (local.get $in)) (v128.const i8x16 0 0 0 0 0 0 0 0 1 1 1 1 1 1 1 1))
        (v128.const i8x16 1 2 4 8 16 32 64 128 1 2 4 8 16 32 64 128)))))
      (local.set $in (i32.add (local.get $in) (i32.const 2)))
      (br_if $next (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $end)))))

  (func (export "intsToLongs") (param $out i32) (param $in i32) (param $count i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 2))))
    (loop $next
      (v128.store (local.get $out) (v128.load32x2_s (local.get $in)))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 8))) (local.get $end)))))

  ;; Gives 1 if every one of $count signed 64-bit integers fits in 32 bits. It stops at the first that does not.
  (func (export "longsToInts") (param $out i32) (param $in i32) (param $count i32) (result i32)
    (local $first v128) (local $second v128) (local $low v128)
    (block $few
      (loop $four
        (br_if $few (i32.lt_u (local.get $count) (i32.const 4)))
        (local.set $first (v128.load (local.get $in)))
        (local.set $second (v128.load offset=16 (local.get $in)))
        (local.set $low (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (local.get $first) (local.get $second)))
        (br_if $few (v128.any_true (v128.xor (i32x4.shr_s (local.get $low) (i32.const 31))
          (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31 (local.get $first) (local.get $second)))))
        (v128.store (local.get $out) (local.get $low))
        (local.set $in (i32.add (local.get $in) (i32.const 32)))
        (local.set $out (i32.add (local.get $out) (i32.const 16)))
        (local.set $count (i32.sub (local.get $count) (i32.const 4)))
        (br $four)))
    (loop $one
      (if (i32.eqz (local.get $count)) (then (return (i32.const 1))))
      (i32.store (local.get $out) (i32.load (local.get $in)))
      (if (i64.ne (i64.load (local.get $in)) (i64.load32_s (local.get $in))) (then (return (i32.const 0))))
      (local.set $in (i32.add (local.get $in) (i32.const 8)))
      (local.set $out (i32.add (local.get $out) (i32.const 4)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $one))
    (unreachable))

  ;; Each of $count signed 64-bit integers over $divisor. One whose size is $limit or more becomes NaN, and the result is
  ;; 1 if there was any. $limit is at most 2^51, below which an integer's bits can be added to those of a double.
  (func (export "longsToDoubles") (param $out i32) (param $in i32) (param $count i32) (param $divisor f64) (param $limit f64) (result i32)
    (local $end i32) (local $longs v128) (local $values v128) (local $small v128) (local $all v128) (local $bias v128)
    (local $divisors v128) (local $limits v128) (local $nans v128)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 3))))
    (local.set $bias (f64x2.splat (f64.const 0x1.8p52)))
    (local.set $divisors (f64x2.splat (local.get $divisor)))
    (local.set $limits (f64x2.splat (local.get $limit)))
    (local.set $nans (f64x2.splat (f64.const nan)))
    (local.set $all (i64x2.splat (i64.const -1)))
    (loop $next
      (local.set $longs (v128.load (local.get $in)))
      (if (i32.eq (i32.add (local.get $in) (i32.const 8)) (local.get $end))
        (then (local.set $longs (v128.load64_splat (local.get $in)))))
      (local.set $values (f64x2.sub (i64x2.add (local.get $longs) (local.get $bias)) (local.get $bias)))
      (local.set $small (f64x2.lt (f64x2.abs (local.get $values)) (local.get $limits)))
      (local.set $all (v128.and (local.get $all) (local.get $small)))
      (v128.store (local.get $out)
        (v128.bitselect (f64x2.div (local.get $values) (local.get $divisors)) (local.get $nans) (local.get $small)))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 16))) (local.get $end))))
    (i32.eqz (i64x2.all_true (local.get $all))))

  ;; Each of $count signed 32-bit integers times $factor, over $divisor.
  (func (export "intsToDoubles") (param $out i32) (param $in i32) (param $count i32) (param $factor f64) (param $divisor f64)
    (local $end i32) (local $factors v128) (local $divisors v128)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $factors (f64x2.splat (local.get $factor)))
    (local.set $divisors (f64x2.splat (local.get $divisor)))
    (loop $next
      (v128.store (local.get $out) (f64x2.div
        (f64x2.mul (f64x2.convert_low_i32x4_s (v128.load64_zero (local.get $in))) (local.get $factors))
        (local.get $divisors)))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 8))) (local.get $end)))))

  ;; Each of $count signed 64-bit integers over $divisor, rounded down, and then times $factor.
  (func (export "floorDivide") (param $out i32) (param $in i32) (param $count i32) (param $factor f64) (param $divisor i32)
    (local $end i32) (local $value i64) (local $sign i64)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 3))))
    (loop $next
      (local.set $value (i64.load (local.get $in)))
      (local.set $sign (i64.shr_s (local.get $value) (i64.const 63)))
      (f64.store (local.get $out) (f64.mul (local.get $factor) (f64.convert_i64_s (i64.xor (local.get $sign)
        (i64.div_u (i64.xor (local.get $value) (local.get $sign)) (i64.extend_i32_u (local.get $divisor)))))))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 8))) (local.get $end)))))

  ;; Whether all of $count doubles lie between $least and $most.
  (func (export "doublesWithin") (param $in i32) (param $count i32) (param $least f64) (param $most f64) (result i32)
    (local $end i32) (local $values v128) (local $all v128) (local $leasts v128) (local $mosts v128)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 3))))
    (local.set $leasts (f64x2.splat (local.get $least)))
    (local.set $mosts (f64x2.splat (local.get $most)))
    (local.set $all (i64x2.splat (i64.const -1)))
    (loop $next
      (local.set $values (v128.load (local.get $in)))
      (if (i32.ge_u (i32.add (local.get $in) (i32.const 8)) (local.get $end))
        (then (local.set $values (v128.load64_splat (local.get $in)))))
      (local.set $all (v128.and (local.get $all)
        (v128.and (f64x2.ge (local.get $values) (local.get $leasts)) (f64x2.le (local.get $values) (local.get $mosts)))))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 16))) (local.get $end))))
    (i64x2.all_true (local.get $all)))

  ;; Integers in two's complement, of any number of bytes, as 64-bit ones. One that needs more becomes the largest.
  (func (export "bytesToLongs") (param $out i32) (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32) (param $littleEndian i32)
    (local $at i32) (local $start i32) (local $width i32) (local $known i32) (local $order v128) (local $top v128)
    (local $value v128) (local $low i64)
    (local.set $count (i32.shl (local.get $count) (i32.const 2)))
    (local.set $known (i32.const -1))
    (loop $next
      (if (i32.eq (local.get $at) (local.get $count)) (then (return)))
      (local.set $start (i32.load (i32.add (local.get $starts) (local.get $at))))
      (local.set $width (i32.sub (i32.load (i32.add (local.get $ends) (local.get $at))) (local.get $start)))
      (if (i32.ne (local.get $width) (local.get $known))
        (then ;; Where each of 16 bytes comes from, lowest first. Those past the value all take its highest byte's sign.
          (local.set $known (local.get $width))
          (local.set $order (v128.const i8x16 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15))
          (local.set $top (i8x16.ge_u (local.get $order) (i8x16.splat (local.get $width))))
          (local.set $order (select
            (i8x16.min_s (local.get $order) (i8x16.splat (i32.sub (local.get $width) (i32.const 1))))
            (i8x16.max_s (i8x16.sub (i8x16.splat (i32.sub (local.get $width) (i32.const 1))) (local.get $order)) (i8x16.splat (i32.const 0)))
            (i32.or (local.get $littleEndian) (i32.eqz (local.get $width)))))))
      (local.set $value (i8x16.swizzle (v128.load (i32.add (local.get $bytes) (local.get $start))) (local.get $order)))
      (local.set $value (v128.bitselect (i8x16.lt_s (local.get $value) (i8x16.splat (i32.const 0))) (local.get $value) (local.get $top)))
      (local.set $low (i64x2.extract_lane 0 (local.get $value)))
      (i64.store (local.get $out) (select (local.get $low) (i64.const 0x7fffffffffffffff) (i32.and
        (i32.le_u (local.get $width) (i32.const 16))
        (i64.eq (i64x2.extract_lane 1 (local.get $value)) (i64.shr_s (local.get $low) (i64.const 63))))))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br $next)))

  ;; 0, $step, twice $step, and so on.
  (func (export "sequence") (param $out i32) (param $count i32) (param $step i32)
    (local $end i32) (local $values v128)
    (local.set $end (i32.add (local.get $out) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $values (i32x4.mul (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $step))))
    (loop $next
      (v128.store (local.get $out) (local.get $values))
      (local.set $values (i32x4.add (local.get $values) (i32x4.splat (i32.shl (local.get $step) (i32.const 2)))))
      (br_if $next (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $end)))))

  ;; Changes exactly $count integers, so that they may be followed by others.
  (func (export "addToAll") (param $at i32) (param $count i32) (param $amount i32)
    (loop $next
      (v128.store (local.get $at) (i32x4.add (v128.load (local.get $at))
        (v128.and (i32x4.splat (local.get $amount)) (i32x4.lt_s (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $count))))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $next (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 4))) (i32.const 0)))))

  (func (export "isAscii") (param $in i32) (param $size i32) (result i32)
    (local $any v128)
    (loop $next
      (if (i32.ge_u (local.get $size) (i32.const 32))
        (then
          (local.set $any (v128.or (local.get $any) (v128.or (v128.load (local.get $in)) (v128.load offset=16 (local.get $in)))))
          (local.set $in (i32.add (local.get $in) (i32.const 32)))
          (local.set $size (i32.sub (local.get $size) (i32.const 32)))
          (br $next))))
    (i32.eqz (i32.or (i8x16.bitmask (local.get $any)) (i32.and
      (i32.or (i8x16.bitmask (v128.load (local.get $in))) (i32.shl (i8x16.bitmask (v128.load offset=16 (local.get $in))) (i32.const 16)))
      (i32.sub (i32.shl (i32.const 1) (local.get $size)) (i32.const 1)))))))
