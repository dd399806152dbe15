;; Finds the delimiters and line ends of CSV text that are outside quotes, 64 bytes at a time.
;; The text follows a line break and is followed by zeros. Bytes 0 to 255 of the memory classify each byte:
;; 1 for a delimiter or line break, 2 for a space that may pad a quoted field, and 0 for the rest.
(module
  (import "arena" "memory" (memory 1))

  ;; The opening quote of a field that has not ended properly, or 0. Nothing after it is reported.
  (global $openedAt (export "openedAt") (mut i32) (i32.const 0))
  ;; The text that follows that field's closing quote, or 0 if it has none.
  (global $strayAt (export "strayAt") (mut i32) (i32.const 0))
  (global $hasEscapes (export "hasEscapes") (mut i32) (i32.const 0))
  ;; Whether a line ends inside quotes.
  (global $hasQuotedLines (export "hasQuotedLines") (mut i32) (i32.const 0))
  ;; The byte that escapes a quote, or itself, inside quotes; or 0.
  (global $escape (export "escape") (mut i32) (i32.const 0))
  ;; The second of two quotes that stand for one.
  (global $escapedAt (mut i32) (i32.const 0))

  ;; Whether an odd number of escapes comes just before `at`.
  (func $isEscaped (param $at i32) (result i32)
    (local $near i32)
    (local.set $near (local.get $at))
    (loop $escapes
      (br_if $escapes (i32.eq (i32.load8_u (local.tee $near (i32.sub (local.get $near) (i32.const 1)))) (global.get $escape))))
    (i32.eqz (i32.and (i32.sub (local.get $at) (local.get $near)) (i32.const 1))))

  ;; Which bytes of a block are inside quotes, given which are quotes. A quote opens a field only at its start.
  (func $insideQuotes (param $block i32) (param $quotes i64) (result i64)
    (local $inside i64) (local $bit i64) (local $at i32) (local $near i32) (local $class i32)
    (local.set $inside (i64.extend_i32_s (i32.sub (i32.const 0) (i32.ne (global.get $openedAt) (i32.const 0)))))
    (block $done
      (loop $quote
        (br_if $done (i64.eqz (local.get $quotes)))
        (local.set $bit (i64.ctz (local.get $quotes)))
        (local.set $quotes (i64.and (local.get $quotes) (i64.sub (local.get $quotes) (i64.const 1))))
        (local.set $near (local.tee $at (i32.add (local.get $block) (i32.wrap_i64 (local.get $bit)))))
        (if (global.get $openedAt)
          (then
            (br_if $quote (i32.eq (local.get $at) (global.get $escapedAt)))
            (if (global.get $escape) (then (br_if $quote (call $isEscaped (local.get $at)))))
            (if (i32.eq (i32.load8_u offset=1 (local.get $at)) (i32.load8_u (local.get $at)))
              (then
                (global.set $escapedAt (i32.add (local.get $at) (i32.const 1)))
                (global.set $hasEscapes (i32.const 1))
                (br $quote)))
            (loop $padding
              (local.set $near (i32.add (local.get $near) (i32.const 1)))
              (br_if $padding (i32.eq (local.tee $class (i32.load8_u (i32.load8_u (local.get $near)))) (i32.const 2))))
            (if (i32.eqz (local.get $class))
              (then (global.set $strayAt (local.get $near)) (br $done)))
            (global.set $openedAt (i32.const 0)))
          (else
            (loop $padding
              (local.set $near (i32.sub (local.get $near) (i32.const 1)))
              (br_if $padding (i32.eq (local.tee $class (i32.load8_u (i32.load8_u (local.get $near)))) (i32.const 2))))
            (br_if $quote (i32.eqz (local.get $class)))
            (global.set $openedAt (local.get $at))))
        (local.set $inside (i64.xor (local.get $inside) (i64.shl (i64.const -1) (local.get $bit))))
        (br $quote)))
    (local.get $inside))

  ;; Writes the position of each separator to `marks`, from index 1, and for each line end its index in `marks` to
  ;; `rows`, also from index 1. Of CR LF, the LF is the line end. Gives the number of rows. A `quote` of -1 is none.
  (func (export "scan")
    (param $at i32) (param $end i32) (param $delimiter i32) (param $quote i32) (param $marks i32) (param $rows i32)
    (result i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $wanted v128)
    (local $delimiters v128) (local $quotes v128)
    (local $ends i64) (local $separators i64) (local $outside i64)
    (local $markCount i32) (local $row i32) (local $out i32)
    (global.set $openedAt (i32.const 0))
    (global.set $strayAt (i32.const 0))
    (global.set $hasEscapes (i32.const 0))
    (global.set $hasQuotedLines (i32.const 0))
    (global.set $escapedAt (i32.const 0))
    (local.set $delimiters (i8x16.splat (local.get $delimiter)))
    (local.set $quotes (i8x16.splat (local.get $quote)))
    (local.set $row (local.get $rows))
    (loop $block
      (local.set $a (v128.load (local.get $at)))
      (local.set $b (v128.load offset=16 (local.get $at)))
      (local.set $c (v128.load offset=32 (local.get $at)))
      (local.set $d (v128.load offset=48 (local.get $at)))
      (local.set $wanted (i8x16.splat (i32.const 10)))
      (local.set $ends
        (i64.or (i64.or (i64.or
          (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $a) (local.get $wanted))))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $b) (local.get $wanted)))) (i64.const 16)))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $c) (local.get $wanted)))) (i64.const 32)))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $d) (local.get $wanted)))) (i64.const 48))))
      (local.set $separators
        (i64.or (i64.or (i64.or
          (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $a) (local.get $delimiters))))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $b) (local.get $delimiters)))) (i64.const 16)))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $c) (local.get $delimiters)))) (i64.const 32)))
          (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $d) (local.get $delimiters)))) (i64.const 48))))

      (local.set $wanted (i8x16.splat (i32.const 13)))
      (if (v128.any_true (v128.or
            (v128.or (i8x16.eq (local.get $a) (local.get $wanted)) (i8x16.eq (local.get $b) (local.get $wanted)))
            (v128.or (i8x16.eq (local.get $c) (local.get $wanted)) (i8x16.eq (local.get $d) (local.get $wanted)))))
        (then
          ;; A CR ends a line unless an LF follows it.
          (local.set $ends (i64.or (local.get $ends) (i64.and
            (i64.xor (i64.const -1) (i64.or
              (i64.shr_u (local.get $ends) (i64.const 1))
              (i64.shl (i64.extend_i32_u (i32.eq (i32.load8_u offset=64 (local.get $at)) (i32.const 10))) (i64.const 63))))
            (i64.or (i64.or (i64.or
              (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $a) (local.get $wanted))))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $b) (local.get $wanted)))) (i64.const 16)))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $c) (local.get $wanted)))) (i64.const 32)))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $d) (local.get $wanted)))) (i64.const 48))))))))
      (local.set $separators (i64.or (local.get $separators) (local.get $ends)))

      (if (i32.or (global.get $openedAt) (i32.and (i32.ge_s (local.get $quote) (i32.const 0)) (v128.any_true (v128.or
            (v128.or (i8x16.eq (local.get $a) (local.get $quotes)) (i8x16.eq (local.get $b) (local.get $quotes)))
            (v128.or (i8x16.eq (local.get $c) (local.get $quotes)) (i8x16.eq (local.get $d) (local.get $quotes)))))))
        (then
          (local.set $outside (i64.xor (i64.const -1) (call $insideQuotes (local.get $at)
            (i64.or (i64.or (i64.or
              (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $a) (local.get $quotes))))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $b) (local.get $quotes)))) (i64.const 16)))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $c) (local.get $quotes)))) (i64.const 32)))
              (i64.shl (i64.extend_i32_u (i8x16.bitmask (i8x16.eq (local.get $d) (local.get $quotes)))) (i64.const 48))))))
          (if (i64.ne (i64.and (local.get $ends) (local.get $outside)) (local.get $ends))
            (then (global.set $hasQuotedLines (i32.const 1))))
          (local.set $ends (i64.and (local.get $ends) (local.get $outside)))
          (local.set $separators (i64.and (local.get $separators) (local.get $outside)))
          (if (global.get $strayAt) (then (local.set $end (i32.const 0))))))

      ;; These two loops write more than they need to, since a branch for each bit would often be mispredicted.
      (local.set $out (local.get $row))
      (local.set $row (i32.add (local.get $row) (i32.shl (i32.wrap_i64 (i64.popcnt (local.get $ends))) (i32.const 2))))
      (loop $rows
        (i32.store offset=4 (local.get $out) (i32.add (local.get $markCount) (i32.wrap_i64 (i64.popcnt
          (i64.and (local.get $separators) (i64.xor (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))))))
        (local.set $ends (i64.and (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))
        (i32.store offset=8 (local.get $out) (i32.add (local.get $markCount) (i32.wrap_i64 (i64.popcnt
          (i64.and (local.get $separators) (i64.xor (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))))))
        (local.set $ends (i64.and (local.get $ends) (i64.sub (local.get $ends) (i64.const 1))))
        (local.set $out (i32.add (local.get $out) (i32.const 8)))
        (br_if $rows (i64.ne (local.get $ends) (i64.const 0))))

      (local.set $out (i32.add (local.get $marks) (i32.shl (local.get $markCount) (i32.const 2))))
      (local.set $markCount (i32.add (local.get $markCount) (i32.wrap_i64 (i64.popcnt (local.get $separators)))))
      (loop $marks
        (i32.store offset=4 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=8 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=12 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=16 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=20 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=24 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=28 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=32 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=36 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (i32.store offset=40 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $separators)))))
        (local.set $separators (i64.and (local.get $separators) (i64.sub (local.get $separators) (i64.const 1))))
        (local.set $out (i32.add (local.get $out) (i32.const 40)))
        (br_if $marks (i64.ne (local.get $separators) (i64.const 0))))

      (br_if $block (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $end))))
    (i32.shr_u (i32.sub (local.get $row) (local.get $rows)) (i32.const 2))))
