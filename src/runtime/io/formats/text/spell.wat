;; Spells the cells of CSV and JSON, a column at a time, and joins them into lines.
;;
;; A cell is the start and the end of its text, which includes what comes before the value. A column's kernel writes
;; each row's text at $out, and gives the new end. A value that it cannot spell is a miss: its cell ends at 0, and the
;; caller spells it. Copies go in strides of 16 bytes, and so read and write up to that far past their ends.
(module
  (import "workspace" "memory" (memory 1))

  (global $cell (mut i32) (i32.const 0))
  (global $stride (mut i32) (i32.const 0))
  (global $before (mut i32) (i32.const 0))
  (global $beforeLength (mut i32) (i32.const 0))
  (global $quotes (mut i32) (i32.const 0))
  (global $misses (mut i32) (i32.const 0))

  ;; Says where the next kernel's cells go, and what comes before each value. With $quotes, text and times end in a quote.
  (func (export "column") (param $cell i32) (param $stride i32) (param $before i32) (param $beforeLength i32) (param $quotes i32)
    (global.set $cell (local.get $cell))
    (global.set $stride (local.get $stride))
    (global.set $before (local.get $before))
    (global.set $beforeLength (local.get $beforeLength))
    (global.set $quotes (local.get $quotes))
    (global.set $misses (i32.const 0)))

  (func (export "misses") (result i32) (global.get $misses))

  (func $copy (param $out i32) (param $from i32) (param $length i32) (result i32)
    (local $done i32)
    (loop $strides
      (v128.store (i32.add (local.get $out) (local.get $done)) (v128.load (i32.add (local.get $from) (local.get $done))))
      (br_if $strides (i32.lt_u (local.tee $done (i32.add (local.get $done) (i32.const 16))) (local.get $length))))
    (i32.add (local.get $out) (local.get $length)))

  ;; The eight digits of a number below 1e8, as values from 0 to 9, the first in the lowest byte. Each step halves all lanes.
  (func $eight (param $n i64) (result i64)
    (local $high i64)
    (local.set $high (i64.shr_u (i64.mul (local.get $n) (i64.const 109951163)) (i64.const 40)))
    (local.set $n (i64.or (local.get $high)
      (i64.shl (i64.sub (local.get $n) (i64.mul (local.get $high) (i64.const 10000))) (i64.const 32))))
    (local.set $high (i64.and (i64.shr_u (i64.mul (local.get $n) (i64.const 10486)) (i64.const 20)) (i64.const 0x7f0000007f)))
    (local.set $n (i64.or (local.get $high)
      (i64.shl (i64.sub (local.get $n) (i64.mul (local.get $high) (i64.const 100))) (i64.const 16))))
    (local.set $high (i64.and (i64.shr_u (i64.mul (local.get $n) (i64.const 103)) (i64.const 10)) (i64.const 0x000f000f000f000f)))
    (i64.or (local.get $high)
      (i64.shl (i64.sub (local.get $n) (i64.mul (local.get $high) (i64.const 10))) (i64.const 8))))

  ;; An unsigned number, with zeros before it up to $width digits.
  (func $digits (param $out i32) (param $n i64) (param $width i32) (result i32)
    (local $high i64) (local $digits i64) (local $skipped i32)
    (if (i32.or (i64.ge_u (local.get $n) (i64.const 100000000)) (i32.gt_s (local.get $width) (i32.const 8)))
      (then
        (local.set $high (i64.div_u (local.get $n) (i64.const 100000000)))
        (local.set $out (call $digits (local.get $out) (local.get $high) (i32.sub (local.get $width) (i32.const 8))))
        (local.set $n (i64.sub (local.get $n) (i64.mul (local.get $high) (i64.const 100000000))))
        (local.set $width (i32.const 8))))
    (local.set $digits (call $eight (local.get $n)))
    (local.set $width (select (local.get $width) (i32.const 1) (i32.gt_s (local.get $width) (i32.const 1))))
    ;; A bit in the first digit that must be shown stops the count of leading zeros there.
    (local.set $skipped (i32.shr_u (i32.wrap_i64 (i64.ctz (i64.or (local.get $digits)
      (i64.shl (i64.const 1) (i64.extend_i32_u (i32.sub (i32.const 64) (i32.shl (local.get $width) (i32.const 3)))))))) (i32.const 3)))
    (i64.store (local.get $out) (i64.or (i64.const 0x3030303030303030)
      (i64.shr_u (local.get $digits) (i64.extend_i32_u (i32.shl (local.get $skipped) (i32.const 3))))))
    (i32.sub (i32.add (local.get $out) (i32.const 8)) (local.get $skipped)))

  ;; Starts a cell at $out, and gives the place for its value.
  (func $open (param $out i32) (result i32)
    (i32.store (global.get $cell) (local.get $out))
    (v128.store (local.get $out) (v128.load (global.get $before)))
    (if (i32.gt_u (global.get $beforeLength) (i32.const 16))
      (then (drop (call $copy (local.get $out) (global.get $before) (global.get $beforeLength)))))
    (i32.add (local.get $out) (global.get $beforeLength)))

  (func $miss
    (i32.store offset=4 (global.get $cell) (i32.const 0))
    (global.set $misses (i32.add (global.get $misses) (i32.const 1))))

  ;; Doubles as `String` spells them, if they are whole, or have few enough digits to be exact once multiplied by $scale,
  ;; which is 10 to the $places. No two decimals of up to 15 digits are the same double, so that one is the shortest.
  ;; With $keepsZeros, each has all its places. With no $places, a fraction is a miss.
  (func (export "doubles") (param $out i32) (param $at i32) (param $count i32) (param $scale f64) (param $places i32) (param $keepsZeros i32) (result i32)
    (local $value f64) (local $size f64) (local $whole f64) (local $scaled f64) (local $hasPoint i32)
    (loop $rows
      (local.set $size (f64.abs (local.tee $value (f64.load (local.get $at)))))
      (local.set $whole (f64.floor (local.get $size)))
      (local.set $hasPoint (i32.or (local.get $keepsZeros) (f64.ne (local.get $whole) (local.get $size))))
      (block $done
        (block $missed
          (br_if $missed (i32.eqz (f64.lt (local.get $size) (f64.const 1e15))))
          (br_if $missed (i64.eq (i64.reinterpret_f64 (local.get $value)) (i64.const 0x8000000000000000)))
          (if (local.get $hasPoint)
            (then
              (local.set $scaled (f64.nearest (f64.mul (local.get $size) (local.get $scale))))
              (br_if $missed (f64.ge (local.get $scaled) (f64.const 1e15)))
              (br_if $missed (f64.ne (f64.div (local.get $scaled) (local.get $scale)) (local.get $size)))))
          (i32.store8 (local.tee $out (call $open (local.get $out))) (i32.const 45))
          (local.set $out (call $digits (i32.add (local.get $out) (f64.lt (local.get $value) (f64.const 0)))
            (i64.trunc_f64_s (local.get $whole)) (i32.const 1)))
          (if (local.get $hasPoint)
            (then
              (i32.store8 (local.get $out) (i32.const 46))
              (local.set $out (call $digits (i32.add (local.get $out) (i32.const 1))
                (i64.trunc_f64_s (f64.sub (local.get $scaled) (f64.mul (local.get $whole) (local.get $scale)))) (local.get $places)))
              (if (i32.eqz (local.get $keepsZeros))
                (then (loop $zeros
                  (if (i32.eq (i32.load8_u (i32.sub (local.get $out) (i32.const 1))) (i32.const 48))
                    (then (local.set $out (i32.sub (local.get $out) (i32.const 1))) (br $zeros))))))))
          (i32.store offset=4 (global.get $cell) (local.get $out))
          (br $done))
        (call $miss))
      (global.set $cell (i32.add (global.get $cell) (global.get $stride)))
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $out))

  ;; Signed integers of $size bytes, which is 4 or 8.
  (func (export "integers") (param $out i32) (param $at i32) (param $count i32) (param $size i32) (result i32)
    (local $value i64) (local $isNegative i32)
    (loop $rows
      (local.set $value (select (i64.load32_s (local.get $at)) (i64.load (local.get $at)) (i32.eq (local.get $size) (i32.const 4))))
      (local.set $isNegative (i64.lt_s (local.get $value) (i64.const 0)))
      (i32.store8 (local.tee $out (call $open (local.get $out))) (i32.const 45))
      (local.set $out (call $digits (i32.add (local.get $out) (local.get $isNegative))
        (select (i64.sub (i64.const 0) (local.get $value)) (local.get $value) (local.get $isNegative)) (i32.const 1)))
      (i32.store offset=4 (global.get $cell) (local.get $out))
      (global.set $cell (i32.add (global.get $cell) (global.get $stride)))
      (local.set $at (i32.add (local.get $at) (local.get $size)))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $out))

  ;; Days since 1970 as the number yyyymmdd. Years are counted from March of -400, so that a leap day comes last.
  (func $date (param $days i32) (result i32)
    (local $quarters i32) (local $inCentury i32) (local $fifths i32) (local $month i32) (local $year i32)
    (local.set $quarters (i32.add (i32.shl (i32.add (local.get $days) (i32.const 865565)) (i32.const 2)) (i32.const 3)))
    (local.set $inCentury (i32.or (i32.rem_u (local.get $quarters) (i32.const 146097)) (i32.const 3)))
    (local.set $year (i32.add (i32.mul (i32.div_u (local.get $quarters) (i32.const 146097)) (i32.const 100))
      (i32.sub (i32.div_u (local.get $inCentury) (i32.const 1461)) (i32.const 400))))
    ;; From March on, each five months have 153 days.
    (local.set $fifths (i32.add (i32.mul (i32.shr_u (i32.rem_u (local.get $inCentury) (i32.const 1461)) (i32.const 2)) (i32.const 5)) (i32.const 2)))
    (local.set $month (i32.add (i32.div_u (local.get $fifths) (i32.const 153)) (i32.const 3)))
    (if (i32.gt_u (local.get $month) (i32.const 12))
      (then
        (local.set $month (i32.sub (local.get $month) (i32.const 12)))
        (local.set $year (i32.add (local.get $year) (i32.const 1)))))
    (i32.add (i32.add (i32.mul (local.get $year) (i32.const 10000)) (i32.mul (local.get $month) (i32.const 100)))
      (i32.add (i32.div_u (i32.rem_u (local.get $fifths) (i32.const 153)) (i32.const 5)) (i32.const 1))))

  ;; Milliseconds as `toISOString` spells them, if the year has four digits.
  (func (export "times") (param $out i32) (param $at i32) (param $count i32) (result i32)
    (local $time f64) (local $days f64) (local $clock i32) (local $digits v128)
    (loop $rows
      (local.set $time (f64.load (local.get $at)))
      (if (i32.and (f64.ge (local.get $time) (f64.const -62167219200000)) (f64.lt (local.get $time) (f64.const 253402300800000)))
        (then
          (local.set $days (f64.floor (f64.div (local.get $time) (f64.const 86400000))))
          (local.set $clock (i32.trunc_f64_s (f64.sub (local.get $time) (f64.mul (local.get $days) (f64.const 86400000)))))
          ;; yyyymmdd, and then mmss with the milliseconds and a spare digit.
          (local.set $digits (i64x2.replace_lane 1
            (i64x2.splat (call $eight (i64.extend_i32_u (call $date (i32.trunc_f64_s (local.get $days))))))
            (call $eight (i64.extend_i32_u (i32.mul (i32.const 10) (i32.add (i32.rem_u (local.get $clock) (i32.const 60000))
              (i32.mul (i32.div_u (i32.rem_u (local.get $clock) (i32.const 3600000)) (i32.const 60000)) (i32.const 100000))))))))
          (local.set $out (call $open (local.get $out)))
          ;; "0000-00-00T00:00" and ":00.000Z", with a quote after it.
          (v128.store (local.get $out) (v128.or (v128.const i8x16 48 48 48 48 45 48 48 45 48 48 84 48 48 58 48 48)
            (i8x16.swizzle (local.get $digits) (v128.const i8x16 0 1 2 3 -1 4 5 -1 6 7 -1 -1 -1 -1 8 9))))
          (v128.store offset=16 (local.get $out) (v128.or (v128.const i8x16 58 48 48 46 48 48 48 90 34 0 0 0 0 0 0 0)
            (i8x16.swizzle (local.get $digits) (v128.const i8x16 -1 10 11 -1 12 13 14 -1 -1 -1 -1 -1 -1 -1 -1 -1))))
          (local.set $clock (i32.div_u (local.get $clock) (i32.const 3600000)))
          (i32.store8 offset=11 (local.get $out) (i32.add (i32.div_u (local.get $clock) (i32.const 10)) (i32.const 48)))
          (i32.store8 offset=12 (local.get $out) (i32.add (i32.rem_u (local.get $clock) (i32.const 10)) (i32.const 48)))
          (local.set $out (i32.add (local.get $out) (i32.add (i32.const 24) (global.get $quotes))))
          (i32.store offset=4 (global.get $cell) (local.get $out)))
        (else (call $miss)))
      (global.set $cell (i32.add (global.get $cell) (global.get $stride)))
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $out))

  ;; Text that needs no quoting or escape. Its bytes are at $shift plus the $starts and $ends. At $special are 256 flags
  ;; for the bytes that may not start or end it; then, for those that it may not hold at all, a set of bits for each low
  ;; half of a byte, and one for each high half, which overlap for such a byte.
  (func (export "texts") (param $out i32) (param $starts i32) (param $ends i32) (param $count i32) (param $shift i32) (param $special i32) (result i32)
    (local $from i32) (local $left i32) (local $to i32) (local $bytes v128) (local $low v128) (local $high v128) (local $found i32)
    (local.set $low (v128.load offset=256 (local.get $special)))
    (local.set $high (v128.load offset=272 (local.get $special)))
    (loop $rows
      (local.set $from (i32.add (i32.load (local.get $starts)) (local.get $shift)))
      (local.set $left (i32.sub (i32.load (local.get $ends)) (i32.load (local.get $starts))))
      (block $done
        (block $missed
          (br_if $missed (i32.le_s (local.get $left) (i32.const 0)))
          (br_if $missed (i32.or
            (i32.load8_u (i32.add (local.get $special) (i32.load8_u (local.get $from))))
            (i32.load8_u (i32.add (local.get $special) (i32.load8_u (i32.add (local.get $from) (i32.sub (local.get $left) (i32.const 1))))))))
          (local.set $to (call $open (local.get $out)))
          (loop $strides
            (v128.store (local.get $to) (local.tee $bytes (v128.load (local.get $from))))
            (local.set $found (i8x16.bitmask (i8x16.ne (v128.const i64x2 0 0) (v128.and
              (i8x16.swizzle (local.get $low) (v128.and (local.get $bytes) (i8x16.splat (i32.const 15))))
              (i8x16.swizzle (local.get $high) (i8x16.shr_u (local.get $bytes) (i32.const 4)))))))
            (br_if $missed (i32.and (i32.ne (local.get $found) (i32.const 0)) (i32.lt_s (i32.ctz (local.get $found)) (local.get $left))))
            (local.set $from (i32.add (local.get $from) (i32.const 16)))
            (local.set $to (i32.add (local.get $to) (i32.const 16)))
            (br_if $strides (i32.gt_s (local.tee $left (i32.sub (local.get $left) (i32.const 16))) (i32.const 0))))
          (i32.store8 (local.tee $to (i32.add (local.get $to) (local.get $left))) (i32.const 34))
          (i32.store offset=4 (global.get $cell) (local.tee $out (i32.add (local.get $to) (global.get $quotes))))
          (br $done))
        (call $miss))
      (global.set $cell (i32.add (global.get $cell) (global.get $stride)))
      (local.set $starts (i32.add (local.get $starts) (i32.const 4)))
      (local.set $ends (i32.add (local.get $ends) (i32.const 4)))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $out))

  ;; Gives each row the cell that its code, of $size bytes, picks from those at $entries.
  (func (export "pick") (param $at i32) (param $count i32) (param $size i32) (param $entries i32)
    (local $cell i32) (local $mask i32)
    (local.set $cell (global.get $cell))
    (local.set $mask (i32.shr_u (i32.const -1) (i32.sub (i32.const 32) (i32.shl (local.get $size) (i32.const 3)))))
    (loop $rows
      (i64.store (local.get $cell)
        (i64.load (i32.add (local.get $entries) (i32.shl (i32.and (i32.load (local.get $at)) (local.get $mask)) (i32.const 3)))))
      (local.set $cell (i32.add (local.get $cell) (global.get $stride)))
      (local.set $at (i32.add (local.get $at) (local.get $size)))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; Joins $count rows of $width cells, and gives their end, or 0 if they would pass $limit. A line of $blankLength bytes
  ;; gives way to the cell at $frame. Unless $opening is 0, it replaces a line's first byte. The cell after $frame ends it.
  (func (export "join") (param $out i32) (param $limit i32) (param $cell i32) (param $count i32) (param $width i32)
    (param $frame i32) (param $blankLength i32) (param $opening i32) (result i32)
    (local $line i32) (local $rowEnd i32) (local $from i32) (local $length i32)
    (loop $rows
      (local.set $line (local.get $out))
      (local.set $rowEnd (i32.add (local.get $cell) (i32.shl (local.get $width) (i32.const 3))))
      (if (local.get $width)
        (then (loop $cells
          (local.set $length (i32.sub (i32.load offset=4 (local.get $cell)) (local.tee $from (i32.load (local.get $cell)))))
          (if (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $limit)) (then (return (i32.const 0))))
          (v128.store (local.get $out) (v128.load (local.get $from)))
          (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $from)))
          (if (i32.gt_u (local.get $length) (i32.const 32))
            (then (drop (call $copy (local.get $out) (local.get $from) (local.get $length)))))
          (local.set $out (i32.add (local.get $out) (local.get $length)))
          (br_if $cells (i32.lt_u (local.tee $cell (i32.add (local.get $cell) (i32.const 8))) (local.get $rowEnd))))))
      (if (i32.eq (i32.sub (local.get $out) (local.get $line)) (local.get $blankLength))
        (then (local.set $out (call $copy (local.get $line) (i32.load (local.get $frame))
          (i32.sub (i32.load offset=4 (local.get $frame)) (i32.load (local.get $frame)))))))
      (if (i32.gt_u (local.get $out) (local.get $limit)) (then (return (i32.const 0))))
      (if (local.get $opening) (then (i32.store8 (local.get $line) (local.get $opening))))
      (i32.store (local.get $out) (i32.load (i32.load offset=8 (local.get $frame))))
      (local.set $out (i32.add (local.get $out) (i32.sub (i32.load offset=12 (local.get $frame)) (i32.load offset=8 (local.get $frame)))))
      (br_if $rows (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $out))
)
