;; The inner loops of writing. See kernels.ts for what all kernels share.
(module
  (import "kernels" "memory" (memory 1))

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

  ;; Compresses up to 64 kB with Snappy, and gives the size. The output has room for 7/6 of the input. $table is 32 kB of
  ;; zeros: by the hash of four bytes, their last place in the block.
  (func (export "snappyBlock") (param $first i32) (param $table i32) (param $start i32) (param $size i32) (result i32)
    (local $out i32) (local $end i32)
    (local $at i32) (local $written i32) (local $misses i32) (local $word i32) (local $slot i32) (local $earlier i32)
    (local $length i32) (local $same i32) (local $distance i32) (local $part i32) (local $short i32)
    (local.set $out (local.get $first))
    (local.set $end (i32.add (local.get $start) (local.get $size)))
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
      (else (local.get $out)))
    (i32.sub (local.get $first)))

  ;; Drops those of $count values, of up to 8 bytes each, that are null. Gives the number that are left.
  (func (export "dropNulls") (param $out i32) (param $in i32) (param $nulls i32) (param $count i32) (param $width i32) (result i32)
    (local $end i32) (local $at i32)
    (local.set $end (i32.add (local.get $nulls) (local.get $count)))
    (local.set $at (local.get $out))
    (loop $next
      (i64.store (local.get $at) (i64.load (local.get $in)))
      (local.set $at (i32.add (local.get $at) (i32.and (local.get $width) (i32.sub (i32.load8_u (local.get $nulls)) (i32.const 1)))))
      (local.set $in (i32.add (local.get $in) (local.get $width)))
      (br_if $next (i32.lt_u (local.tee $nulls (i32.add (local.get $nulls) (i32.const 1))) (local.get $end))))
    (i32.div_u (i32.sub (local.get $at) (local.get $out)) (local.get $width)))

  ;; Each of $count whole doubles, times $factor, as a 64-bit integer.
  (func (export "doublesToLongs") (param $out i32) (param $in i32) (param $count i32) (param $factor i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 3))))
    (loop $next
      (i64.store (local.get $out) (i64.mul (i64.trunc_sat_f64_s (f64.load (local.get $in))) (i64.extend_i32_u (local.get $factor))))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 8))) (local.get $end)))))

  (func (export "longsTo128Bits") (param $out i32) (param $in i32) (param $count i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 3))))
    (loop $next
      (i64.store (local.get $out) (i64.load (local.get $in)))
      (i64.store offset=8 (local.get $out) (i64.shr_s (i64.load (local.get $in)) (i64.const 63)))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 8))) (local.get $end)))))

  ;; A bit for each of $count bytes, lowest first, set where the byte is $set. The last byte is filled with zeros.
  (func (export "bytesToBits") (param $out i32) (param $in i32) (param $count i32) (param $set i32)
    (loop $next
      (i32.store16 (local.get $out) (i32.and (i8x16.bitmask (i8x16.eq (v128.load (local.get $in)) (i8x16.splat (local.get $set))))
        (select (i32.const -1) (i32.sub (i32.shl (i32.const 1) (local.get $count)) (i32.const 1))
          (i32.ge_u (local.get $count) (i32.const 16)))))
      (local.set $in (i32.add (local.get $in) (i32.const 16)))
      (local.set $out (i32.add (local.get $out) (i32.const 2)))
      (br_if $next (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 16))) (i32.const 0)))))

  ;; Gives the total length of $count ranges, and writes four starts among which is the least, then four such ends.
  (func (export "measureRanges") (param $out i32) (param $starts i32) (param $ends i32) (param $count i32) (result f64)
    (local $inside v128) (local $start v128) (local $end v128) (local $first v128) (local $last v128) (local $total v128)
    (local.set $first (i32x4.splat (i32.const -1)))
    (loop $next
      (local.set $inside (i32x4.lt_s (v128.const i32x4 0 1 2 3) (i32x4.splat (local.get $count))))
      (local.set $start (v128.load (local.get $starts)))
      (local.set $end (v128.and (v128.load (local.get $ends)) (local.get $inside)))
      (local.set $first (i32x4.min_u (local.get $first) (v128.or (local.get $start) (v128.not (local.get $inside)))))
      (local.set $last (i32x4.max_u (local.get $last) (local.get $end)))
      (local.set $end (i32x4.sub (local.get $end) (v128.and (local.get $start) (local.get $inside))))
      (local.set $total (i64x2.add (local.get $total)
        (i64x2.add (i64x2.extend_low_i32x4_u (local.get $end)) (i64x2.extend_high_i32x4_u (local.get $end)))))
      (local.set $starts (i32.add (local.get $starts) (i32.const 16)))
      (local.set $ends (i32.add (local.get $ends) (i32.const 16)))
      (br_if $next (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 4))) (i32.const 0))))
    (v128.store (local.get $out) (local.get $first))
    (v128.store offset=16 (local.get $out) (local.get $last))
    (f64.convert_i64_s (i64.add (i64x2.extract_lane 0 (local.get $total)) (i64x2.extract_lane 1 (local.get $total)))))

  ;; Puts $count ranges of $bytes end to end, each after its length if $gap is 4, and writes their $count + 1 offsets.
  (func (export "packRanges") (param $out i32) (param $offsets i32) (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32) (param $gap i32)
    (local $index i32) (local $at i32) (local $from i32) (local $length i32)
    (local.set $count (i32.shl (local.get $count) (i32.const 2)))
    (local.set $at (local.get $out))
    (loop $next
      (i32.store (i32.add (local.get $offsets) (local.get $index)) (i32.sub (local.get $at) (local.get $out)))
      (if (i32.eq (local.get $index) (local.get $count)) (then (return)))
      (local.set $from (i32.load (i32.add (local.get $starts) (local.get $index))))
      (local.set $length (i32.sub (i32.load (i32.add (local.get $ends) (local.get $index))) (local.get $from)))
      (local.set $from (i32.add (local.get $bytes) (local.get $from)))
      (i32.store (local.get $at) (local.get $length))
      (local.set $at (i32.add (local.get $at) (local.get $gap)))
      (v128.store (local.get $at) (v128.load (local.get $from)))
      (if (i32.gt_u (local.get $length) (i32.const 16))
        (then
          (v128.store offset=16 (local.get $at) (v128.load offset=16 (local.get $from)))
          (v128.store offset=32 (local.get $at) (v128.load offset=32 (local.get $from)))
          (v128.store offset=48 (local.get $at) (v128.load offset=48 (local.get $from)))
          (if (i32.gt_u (local.get $length) (i32.const 64)) (then (memory.copy (local.get $at) (local.get $from) (local.get $length))))))
      (local.set $at (i32.add (local.get $at) (local.get $length)))
      (local.set $index (i32.add (local.get $index) (i32.const 4)))
      (br $next)))

  ;; Numbers the distinct ones of $count ranges in order of appearance: $codes gets each range's number, and $firsts each
  ;; number's first range. Gives how many there are, or -1 once there are more than $most, or more than $mostEarly among
  ;; the first $early. $table is 2^$bits slots of zeros. A slot has 16 bytes: a key, a length plus one, and a number.
  ;; The key is the bytes themselves if there are at most 8, and otherwise their hash.
  (func (export "numberRanges") (param $codes i32) (param $firsts i32) (param $table i32) (param $bytes i32) (param $starts i32)
    (param $ends i32) (param $count i32) (param $bits i32) (param $most i32) (param $early i32) (param $mostEarly i32) (result i32)
    (local $index i32) (local $start i32) (local $length i32) (local $key i64) (local $at i32) (local $slot i32)
    (local $entry i32) (local $size i32) (local $code i32) (local $other i32) (local $last i32)
    (loop $next
      (if (i32.eq (local.get $index) (local.get $count)) (then (return (local.get $size))))
      (local.set $start (i32.load (i32.add (local.get $starts) (i32.shl (local.get $index) (i32.const 2)))))
      (local.set $length (i32.sub (i32.load (i32.add (local.get $ends) (i32.shl (local.get $index) (i32.const 2)))) (local.get $start)))
      (local.set $start (i32.add (local.get $bytes) (local.get $start)))
      (local.set $last (i32.sub (local.get $length) (i32.const 8)))
      (if (i32.le_u (local.get $length) (i32.const 8))
        (then (local.set $key (select
          (i64.shl (i64.load (local.get $start)) (i64.extend_i32_s (i32.mul (local.get $last) (i32.const -8))))
          (i64.const 0)
          (local.get $length))))
        (else
          (local.set $key (i64.load (i32.add (local.get $start) (local.get $last))))
          (local.set $at (i32.const 0))
          (loop $word
            (local.set $key (i64.xor (i64.load (i32.add (local.get $start) (local.get $at)))
              (i64.rotl (i64.mul (local.get $key) (i64.const 0x9e3779b97f4a7c15)) (i64.const 29))))
            (br_if $word (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 8))) (local.get $last))))))
      (local.set $slot (i32.wrap_i64 (i64.shr_u
        (i64.mul (i64.xor (local.get $key) (i64.shr_u (local.get $key) (i64.const 32))) (i64.const 0x9e3779b97f4a7c15))
        (i64.extend_i32_u (i32.sub (i32.const 64) (local.get $bits))))))
      (block $found
        (loop $probe
          (local.set $entry (i32.add (local.get $table) (i32.shl (local.get $slot) (i32.const 4))))
          (local.set $code (i32.load offset=12 (local.get $entry)))
          (block $differs
            (br_if $differs (i64.ne (i64.load (local.get $entry)) (local.get $key)))
            (br_if $differs (i32.ne (i32.load offset=8 (local.get $entry)) (i32.add (local.get $length) (i32.const 1))))
            (br_if $found (i32.le_u (local.get $length) (i32.const 8)))
            ;; The last word need not be compared: if all others are equal, equal keys prove that it is too.
            (local.set $other (i32.add (local.get $bytes) (i32.load (i32.add (local.get $starts)
              (i32.shl (i32.load (i32.add (local.get $firsts) (i32.shl (local.get $code) (i32.const 2)))) (i32.const 2))))))
            (local.set $at (i32.const 0))
            (loop $word
              (br_if $differs (i64.ne (i64.load (i32.add (local.get $start) (local.get $at))) (i64.load (i32.add (local.get $other) (local.get $at)))))
              (br_if $word (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 8))) (local.get $last))))
            (br $found))
          (local.set $slot (i32.and (i32.add (local.get $slot) (i32.const 1)) (i32.sub (i32.shl (i32.const 1) (local.get $bits)) (i32.const 1))))
          (br_if $probe (i32.load offset=8 (local.get $entry))))
        (if (i32.ge_u (local.get $size) (select (local.get $mostEarly) (local.get $most) (i32.lt_u (local.get $index) (local.get $early))))
          (then (return (i32.const -1))))
        (i64.store (local.get $entry) (local.get $key))
        (i32.store offset=8 (local.get $entry) (i32.add (local.get $length) (i32.const 1)))
        (i32.store offset=12 (local.get $entry) (local.tee $code (local.get $size)))
        (i32.store (i32.add (local.get $firsts) (i32.shl (local.get $size) (i32.const 2))) (local.get $index))
        (local.set $size (i32.add (local.get $size) (i32.const 1))))
      (i32.store (i32.add (local.get $codes) (i32.shl (local.get $index) (i32.const 2))) (local.get $code))
      (local.set $index (i32.add (local.get $index) (i32.const 1)))
      (br $next))
    (unreachable))

  ;; Gives the new end of the output.
  (func $varint (param $out i32) (param $value i32) (result i32)
    (loop $next
      (i32.store8 (local.get $out) (select (i32.or (local.get $value) (i32.const 128)) (local.get $value) (i32.ge_u (local.get $value) (i32.const 128))))
      (local.set $out (i32.add (local.get $out) (i32.const 1)))
      (br_if $next (local.tee $value (i32.shr_u (local.get $value) (i32.const 7)))))
    (local.get $out))

  ;; A run of packed integers, in groups of 8, the last of which is filled with zeros. Gives the new end of the output.
  (func $packedRun (param $out i32) (param $in i32) (param $end i32) (param $width i32) (result i32)
    (local $groups i32) (local $at i32) (local $bits i64) (local $held i32)
    (if (i32.eq (local.get $in) (local.get $end)) (then (return (local.get $out))))
    (local.set $groups (i32.shr_u (i32.add (i32.sub (local.get $end) (local.get $in)) (i32.const 31)) (i32.const 5)))
    (local.set $at (local.tee $out (call $varint (local.get $out) (i32.or (i32.shl (local.get $groups) (i32.const 1)) (i32.const 1)))))
    (loop $next
      (local.set $bits (i64.or (local.get $bits) (i64.shl (i64.load32_u (local.get $in)) (i64.extend_i32_u (local.get $held)))))
      (local.set $held (i32.add (local.get $held) (local.get $width)))
      (i64.store (local.get $at) (local.get $bits))
      (local.set $at (i32.add (local.get $at) (i32.shr_u (local.get $held) (i32.const 3))))
      (local.set $bits (i64.shr_u (local.get $bits) (i64.extend_i32_u (i32.and (local.get $held) (i32.const -8)))))
      (local.set $held (i32.and (local.get $held) (i32.const 7)))
      (br_if $next (i32.lt_u (local.tee $in (i32.add (local.get $in) (i32.const 4))) (local.get $end))))
    (v128.store offset=1 (local.get $at) (v128.const i64x2 0 0))
    (v128.store offset=17 (local.get $at) (v128.const i64x2 0 0))
    (i32.add (local.get $out) (i32.mul (local.get $groups) (local.get $width))))

  ;; Parquet's runs of repeated and of bit-packed integers. Fewer than 32 repeats are cheaper packed. Gives the size.
  (func (export "packRuns") (param $first i32) (param $in i32) (param $count i32) (param $width i32) (result i32)
    (local $out i32) (local $end i32) (local $written i32) (local $runEnd i32) (local $value i32)
    (local.set $out (local.get $first))
    (local.set $written (local.get $in))
    (local.set $end (i32.add (local.get $in) (i32.shl (local.get $count) (i32.const 2))))
    (block $done
      (loop $next
        (br_if $done (i32.gt_u (i32.add (local.get $in) (i32.const 128)) (local.get $end)))
        (local.set $value (i32.load (local.get $in)))
        (local.set $runEnd (local.get $in))
        (if (i32x4.all_true (i32x4.eq (i32x4.splat (local.get $value)) (v128.load offset=112 (local.get $in))))
          (then (loop $same
            (local.set $runEnd (i32.add (local.get $runEnd) (i32.const 4)))
            (br_if $same (i32.and (i32.lt_u (local.get $runEnd) (local.get $end)) (i32.eq (i32.load (local.get $runEnd)) (local.get $value)))))))
        (if (i32.lt_u (i32.sub (local.get $runEnd) (local.get $in)) (i32.const 128))
          (then (local.set $in (i32.add (local.get $in) (i32.const 32))) (br $next)))
        (local.set $out (call $varint
          (call $packedRun (local.get $out) (local.get $written) (local.get $in) (local.get $width))
          (i32.shr_u (i32.sub (local.get $runEnd) (local.get $in)) (i32.const 1))))
        (i32.store (local.get $out) (local.get $value))
        (local.set $out (i32.add (local.get $out) (i32.shr_u (i32.add (local.get $width) (i32.const 7)) (i32.const 3))))
        (local.set $written (local.tee $in (local.get $runEnd)))
        (br $next)))
    (i32.sub (call $packedRun (local.get $out) (local.get $written) (local.get $end) (local.get $width)) (local.get $first)))

  ;; Of $count numbers of $width bytes, writes where the least and the greatest are, or -1. Gives the number of NaNs.
  (func (export "numberExtremes") (param $out i32) (param $in i32) (param $count i32) (param $width i32) (param $isFloat i32) (result i32)
    (local $index i32) (local $key i64) (local $least i64) (local $most i64) (local $nans i32) (local $unused i64) (local $infinity i64)
    (i64.store (local.get $out) (i64.const -1))
    (local.set $unused (i64.extend_i32_u (i32.sub (i32.const 64) (i32.shl (local.get $width) (i32.const 3)))))
    (local.set $infinity (select (i64.const 0x7ff0000000000000) (i64.const 0x7f80000000000000) (i64.eqz (local.get $unused))))
    (local.set $least (i64.const 0x7fffffffffffffff))
    (local.set $most (i64.const 0x8000000000000000))
    (loop $next
      (if (i32.eq (local.get $index) (local.get $count)) (then (return (local.get $nans))))
      (local.set $key (i64.shl (i64.load (local.get $in)) (local.get $unused)))
      (block $compared
        (if (local.get $isFloat)
          (then
            (if (i64.gt_u (i64.and (local.get $key) (i64.const 0x7fffffffffffffff)) (local.get $infinity))
              (then (local.set $nans (i32.add (local.get $nans) (i32.const 1))) (br $compared)))
            ;; With the other bits of negative ones flipped, floats order as integers do.
            (local.set $key (i64.xor (local.get $key) (i64.shr_u (i64.shr_s (local.get $key) (i64.const 63)) (i64.const 1))))))
        (if (i32.or (i64.lt_s (local.get $key) (local.get $least)) (i32.eqz (local.get $index)))
          (then (local.set $least (local.get $key)) (i32.store (local.get $out) (local.get $index))))
        (if (i32.or (i64.gt_s (local.get $key) (local.get $most)) (i32.eqz (local.get $index)))
          (then (local.set $most (local.get $key)) (i32.store offset=4 (local.get $out) (local.get $index)))))
      (local.set $in (i32.add (local.get $in) (local.get $width)))
      (local.set $index (i32.add (local.get $index) (i32.const 1)))
      (br $next))
    (unreachable))

  (func $isBefore (param $a i32) (param $aLength i32) (param $b i32) (param $bLength i32) (result i32)
    (local $at i32) (local $shared i32) (local $same i32)
    (local.set $shared (select (local.get $aLength) (local.get $bLength) (i32.lt_u (local.get $aLength) (local.get $bLength))))
    (loop $next
      (local.set $same (i32.ctz (i32.xor (i32.const -1) (i8x16.bitmask
        (i8x16.eq (v128.load (i32.add (local.get $a) (local.get $at))) (v128.load (i32.add (local.get $b) (local.get $at))))))))
      (local.set $at (i32.add (local.get $at) (local.get $same)))
      (if (i32.ge_u (local.get $at) (local.get $shared)) (then (return (i32.lt_u (local.get $aLength) (local.get $bLength)))))
      (br_if $next (i32.eq (local.get $same) (i32.const 16))))
    (i32.lt_u (i32.load8_u (i32.add (local.get $a) (local.get $at))) (i32.load8_u (i32.add (local.get $b) (local.get $at)))))

  ;; Of $count ranges, at least one, writes where the least and the greatest are.
  (func (export "rangeExtremes") (param $out i32) (param $bytes i32) (param $starts i32) (param $ends i32) (param $count i32)
    (local $index i32) (local $start i32) (local $length i32)
    (local $least i32) (local $leastLength i32) (local $most i32) (local $mostLength i32)
    (i64.store (local.get $out) (i64.const 0))
    (local.set $most (local.tee $least (i32.add (local.get $bytes) (i32.load (local.get $starts)))))
    (local.set $mostLength (local.tee $leastLength (i32.sub (i32.load (local.get $ends)) (i32.load (local.get $starts)))))
    (loop $next
      (local.set $start (i32.load (i32.add (local.get $starts) (i32.shl (local.get $index) (i32.const 2)))))
      (local.set $length (i32.sub (i32.load (i32.add (local.get $ends) (i32.shl (local.get $index) (i32.const 2)))) (local.get $start)))
      (local.set $start (i32.add (local.get $bytes) (local.get $start)))
      (if (call $isBefore (local.get $start) (local.get $length) (local.get $least) (local.get $leastLength))
        (then
          (local.set $least (local.get $start))
          (local.set $leastLength (local.get $length))
          (i32.store (local.get $out) (local.get $index))))
      (if (call $isBefore (local.get $most) (local.get $mostLength) (local.get $start) (local.get $length))
        (then
          (local.set $most (local.get $start))
          (local.set $mostLength (local.get $length))
          (i32.store offset=4 (local.get $out) (local.get $index))))
      (br_if $next (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (local.get $count))))))
