;; Checks JSON text without building anything, and finds the members of rows. Zeros follow the text.
;; A function takes the position of a part, and gives the position after it, or ~position of what is wrong.
(module
  (import "arena" "memory" (memory 1))
  ;; Describes the name between two positions, and gives the address of its entry.
  (import "names" "learn" (func $learn (param i32 i32) (result i32)))
  (import "limits" "depth" (global $depthLimit i32))

  (global $hasEscapes (export "hasEscapes") (mut i32) (i32.const 0))
  (global $isTooDeep (export "isTooDeep") (mut i32) (i32.const 0))
  ;; The known names, in entries of 32 bytes: the first 16 bytes of the name in its quotes, a bit for each of those
  ;; that counts (at 16), 1 if it is required (18), its length (20), its cell's offset or -1 (24), and its address (28).
  (global $names (export "names") (mut i32) (i32.const 0))
  (global $namesEnd (export "namesEnd") (mut i32) (i32.const 0))
  ;; Where `rows` stopped.
  (global $next (export "next") (mut i32) (i32.const 0))

  (func $fault (param $at i32) (result i32) (i32.xor (local.get $at) (i32.const -1)))

  (func $space (param $at i32) (result i32)
    (local $byte i32)
    (loop $more
      ;; The bits are those of tab, line feed, carriage return and space.
      (if (i32.and
            (i32.le_u (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 32))
            (i32.wrap_i64 (i64.shr_u (i64.const 0x100002600) (i64.extend_i32_u (local.get $byte)))))
        (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $more))))
    (local.get $at))

  (func $isHex (param $byte i32) (result i32)
    (i32.or
      (i32.le_u (i32.sub (local.get $byte) (i32.const 48)) (i32.const 9))
      (i32.le_u (i32.sub (i32.or (local.get $byte) (i32.const 32)) (i32.const 97)) (i32.const 5))))

  (func $isEscape (param $at i32) (result i32)
    (if (i32.eq (i32.load8_u offset=1 (local.get $at)) (i32.const 117 (;u;)))
      (then (return (i32.and
        (i32.and (call $isHex (i32.load8_u offset=2 (local.get $at))) (call $isHex (i32.load8_u offset=3 (local.get $at))))
        (i32.and (call $isHex (i32.load8_u offset=4 (local.get $at))) (call $isHex (i32.load8_u offset=5 (local.get $at))))))))
    (v128.any_true (i8x16.eq
      (v128.load8_splat offset=1 (local.get $at))
      (v128.const i8x16 34 92 47 98 102 110 114 116 34 34 34 34 34 34 34 34 (; "\/bfnrt ;)))))

  (func $string (export "string") (param $at i32) (result i32)
    (local $bytes v128) (local $found i32)
    (local.set $at (i32.add (local.get $at) (i32.const 1)))
    (loop $more
      (local.set $bytes (v128.load (local.get $at)))
      (local.set $found (i8x16.bitmask (v128.or
        (v128.or (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 34))) (i8x16.eq (local.get $bytes) (i8x16.splat (i32.const 92))))
        (i8x16.le_u (local.get $bytes) (i8x16.splat (i32.const 31))))))
      (if (i32.eqz (local.get $found))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $more)))
      (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $found))))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 34))
        (then (return (i32.add (local.get $at) (i32.const 1)))))
      (if (i32.and (i32.eq (i32.load8_u (local.get $at)) (i32.const 92)) (call $isEscape (local.get $at)))
        (then
          (global.set $hasEscapes (i32.const 1))
          (local.set $at (i32.add (local.get $at) (i32.const 2)))
          (br $more))))
    (call $fault (local.get $at)))

  ;; One digit or more.
  (func $digits (param $from i32) (result i32)
    (local $at i32) (local $count i32)
    (local.set $at (local.get $from))
    (loop $more
      (local.set $count (i32.ctz (i32.xor (i32.const -1) (i8x16.bitmask
        (i8x16.le_u (i8x16.sub (v128.load (local.get $at)) (i8x16.splat (i32.const 48))) (i8x16.splat (i32.const 9)))))))
      (local.set $at (i32.add (local.get $at) (local.get $count)))
      (br_if $more (i32.eq (local.get $count) (i32.const 16))))
    (select (local.get $at) (i32.xor (local.get $at) (i32.const -1)) (i32.ne (local.get $at) (local.get $from))))

  ;; JSON's three words, and the names that Python and DuckDB write for numbers.
  (func $word (param $at i32) (result i32)
    (local $four i32) (local $letters i32)
    (local.set $four (i32.load (local.get $at)))
    (if (i32.or (i32.eq (local.get $four) (i32.const 0x6c6c756e (;null;))) (i32.eq (local.get $four) (i32.const 0x65757274 (;true;))))
      (then (return (i32.add (local.get $at) (i32.const 4)))))
    (if (i64.eq (i64.and (i64.load (local.get $at)) (i64.const 0xffffffffff)) (i64.const 0x65736c6166 (;false;)))
      (then (return (i32.add (local.get $at) (i32.const 5)))))
    (if (i32.eq (i32.and (local.get $four) (i32.const 0xffffff)) (i32.const 0x4e614e (;NaN;)))
      (then (return (i32.add (local.get $at) (i32.const 3)))))
    (local.set $letters (i32.add (local.get $at) (i32.eq (i32.load8_u (local.get $at)) (i32.const 45 (;-;)))))
    (if (i64.eq (i64.load (local.get $letters)) (i64.const 0x7974696e69666e49 (;Infinity;)))
      (then (return (i32.add (local.get $letters) (i32.const 8)))))
    (call $fault (local.get $at)))

  (func $number (param $from i32) (result i32)
    (local $at i32) (local $sign i32)
    (local.set $at (i32.add (local.get $from) (i32.eq (i32.load8_u (local.get $from)) (i32.const 45 (;-;)))))
    (local.set $at (if (result i32) (i32.eq (i32.load8_u (local.get $at)) (i32.const 48 (;0;)))
      (then (i32.add (local.get $at) (i32.const 1)))
      (else (call $digits (local.get $at)))))
    (if (i32.lt_s (local.get $at) (i32.const 0)) (then (return (call $word (local.get $from)))))
    (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 46 (;.;)))
      (then
        (local.set $at (call $digits (i32.add (local.get $at) (i32.const 1))))
        (if (i32.lt_s (local.get $at) (i32.const 0)) (then (return (local.get $at))))))
    (if (i32.ne (i32.or (i32.load8_u (local.get $at)) (i32.const 32)) (i32.const 101 (;e;))) (then (return (local.get $at))))
    (local.set $sign (i32.load8_u offset=1 (local.get $at)))
    (call $digits (i32.add (i32.add (local.get $at) (i32.const 1))
      (i32.or (i32.eq (local.get $sign) (i32.const 43 (;+;))) (i32.eq (local.get $sign) (i32.const 45 (;-;)))))))

  ;; From a member's name to its value.
  (func $key (export "key") (param $at i32) (result i32)
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 34)) (then (return (call $fault (local.get $at)))))
    (if (i32.lt_s (local.tee $at (call $string (local.get $at))) (i32.const 0)) (then (return (local.get $at))))
    (if (i32.ne (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 58 (;:;)))
      (then (return (call $fault (local.get $at)))))
    (call $space (i32.add (local.get $at) (i32.const 1))))

  (func $value (export "value") (param $at i32) (param $depth i32) (result i32)
    (local $byte i32) (local $close i32)
    (local.set $byte (i32.load8_u (local.get $at)))
    (if (i32.eq (local.get $byte) (i32.const 34)) (then (return (call $string (local.get $at)))))
    (if (i32.ne (i32.or (local.get $byte) (i32.const 32)) (i32.const 123 (;[ or {;))) (then (return (call $number (local.get $at)))))
    (if (i32.ge_u (local.get $depth) (global.get $depthLimit))
      (then (global.set $isTooDeep (i32.const 1)) (return (call $fault (local.get $at)))))
    (local.set $close (i32.add (local.get $byte) (i32.const 2)))
    (local.set $at (call $space (i32.add (local.get $at) (i32.const 1))))
    (if (i32.ne (i32.load8_u (local.get $at)) (local.get $close))
      (then (loop $item
        (if (i32.eq (local.get $byte) (i32.const 123))
          (then (if (i32.lt_s (local.tee $at (call $key (local.get $at))) (i32.const 0)) (then (return (local.get $at))))))
        (local.set $at (call $value (local.get $at) (i32.add (local.get $depth) (i32.const 1))))
        (if (i32.lt_s (local.get $at) (i32.const 0)) (then (return (local.get $at))))
        (if (i32.eq (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 44 (;,;)))
          (then (local.set $at (call $space (i32.add (local.get $at) (i32.const 1)))) (br $item)))
        (if (i32.ne (i32.load8_u (local.get $at)) (local.get $close)) (then (return (call $fault (local.get $at))))))))
    (i32.add (local.get $at) (i32.const 1)))

  ;; The entry of the name at `at`, or 0 if that is no string. The search goes round the table, from `entry` on.
  (func $findName (param $at i32) (param $entry i32) (result i32)
    (local $left i32) (local $index i32) (local $end i32)
    (local.set $left (i32.sub (global.get $namesEnd) (global.get $names)))
    (block $unknown
      (loop $candidate
        (br_if $unknown (i32.eqz (local.get $left)))
        (if (i32.ge_u (local.get $entry) (global.get $namesEnd)) (then (local.set $entry (global.get $names))))
        (if (i32.eqz (i32.and (i32.load16_u offset=16 (local.get $entry))
              (i8x16.bitmask (i8x16.ne (v128.load (local.get $at)) (v128.load (local.get $entry))))))
          (then
            (local.set $index (i32.const 15))
            (loop $rest
              (if (i32.ge_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (i32.load offset=20 (local.get $entry)))
                (then (return (local.get $entry))))
              (br_if $rest (i32.eq
                (i32.load8_u (i32.add (local.get $at) (local.get $index)))
                (i32.load8_u (i32.add (i32.load offset=28 (local.get $entry)) (local.get $index))))))))
        (local.set $entry (i32.add (local.get $entry) (i32.const 32)))
        (local.set $left (i32.sub (local.get $left) (i32.const 32)))
        (br $candidate)))
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 34)) (then (return (i32.const 0))))
    (if (i32.lt_s (local.tee $end (call $string (local.get $at))) (i32.const 0)) (then (return (i32.const 0))))
    (call $learn (local.get $at) (local.get $end)))

  ;; Writes the start and end of each known member's value to its cell. Gives 0 unless the object is ordinary: valid,
  ;; not empty, with no cell twice, and with all `required` ones.
  (func $members (param $at i32) (param $cells i32) (param $required i32) (result i32)
    (local $entry i32) (local $start i32) (local $cell i32) (local $byte i32)
    (local.set $entry (global.get $names))
    (block $unusual
      (br_if $unusual (i32.ne (i32.load8_u (local.get $at)) (i32.const 123 (;{;))))
      (loop $member
        (if (i32.le_u (i32.load8_u (local.tee $at (i32.add (local.get $at) (i32.const 1)))) (i32.const 32))
          (then (local.set $at (call $space (local.get $at)))))
        ;; Most often the name is short, and the one that came next before.
        (if (i32.or
              (i32.or (i32.ge_u (local.get $entry) (global.get $namesEnd)) (i32.gt_u (i32.load offset=20 (local.get $entry)) (i32.const 16)))
              (i32.and (i32.load16_u offset=16 (local.get $entry))
                (i8x16.bitmask (i8x16.ne (v128.load (local.get $at)) (v128.load (local.get $entry))))))
          (then (br_if $unusual (i32.eqz (local.tee $entry (call $findName (local.get $at) (local.get $entry)))))))
        (if (i32.ne (i32.load8_u (local.tee $at (i32.add (local.get $at) (i32.load offset=20 (local.get $entry))))) (i32.const 58 (;:;)))
          (then (br_if $unusual (i32.ne (i32.load8_u (local.tee $at (call $space (local.get $at)))) (i32.const 58)))))
        (if (i32.le_u (i32.load8_u (local.tee $start (i32.add (local.get $at) (i32.const 1)))) (i32.const 32))
          (then (local.set $start (call $space (local.get $start)))))
        (local.set $at (if (result i32) (i32.eq (i32.load8_u (local.get $start)) (i32.const 34))
          (then (call $string (local.get $start)))
          (else (call $value (local.get $start) (i32.const 1)))))
        (br_if $unusual (i32.lt_s (local.get $at) (i32.const 0)))
        (if (i32.ge_s (local.tee $cell (i32.load offset=24 (local.get $entry))) (i32.const 0))
          (then
            (br_if $unusual (i32.load (local.tee $cell (i32.add (local.get $cell) (local.get $cells)))))
            (i32.store (local.get $cell) (local.get $start))
            (i32.store offset=4 (local.get $cell) (local.get $at))
            (local.set $required (i32.sub (local.get $required) (i32.load16_u offset=18 (local.get $entry))))))
        (local.set $entry (i32.add (local.get $entry) (i32.const 32)))
        (br_if $member (i32.eq (i32.load8_u (local.get $at)) (i32.const 44 (;,;))))
        (if (i32.le_u (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 32))
          (then (local.set $byte (i32.load8_u (local.tee $at (call $space (local.get $at)))))))
        (br_if $member (i32.eq (local.get $byte) (i32.const 44))))
      (br_if $unusual (i32.or (local.get $required) (i32.ne (local.get $byte) (i32.const 125 (;};)))))
      (return (i32.add (local.get $at) (i32.const 1))))
    (i32.const 0))

  ;; Takes up to `most` ordinary objects that start before `stop` and are followed by another, and gives their number.
  (func (export "rows")
    (param $at i32) (param $stop i32) (param $inArray i32) (param $cells i32) (param $rowBytes i32) (param $required i32) (param $most i32)
    (result i32)
    (local $count i32) (local $index i32) (local $end i32)
    (block $done
      (loop $row
        (br_if $done (i32.or (i32.ge_u (local.get $at) (local.get $stop)) (i32.eq (local.get $count) (local.get $most))))
        (local.set $index (i32.const 0))
        (loop $clear
          (v128.store (i32.add (local.get $cells) (local.get $index)) (v128.const i64x2 0 0))
          (br_if $clear (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 16))) (local.get $rowBytes))))
        (br_if $done (i32.eqz (local.tee $end (call $members (local.get $at) (local.get $cells) (local.get $required)))))
        ;; A row's last cell is the whole of it.
        (local.set $index (i32.sub (i32.add (local.get $cells) (local.get $rowBytes)) (i32.const 8)))
        (i32.store (local.get $index) (local.get $at))
        (i32.store offset=4 (local.get $index) (local.get $end))
        (local.set $end (call $space (local.get $end)))
        (if (local.get $inArray)
          (then
            (br_if $done (i32.ne (i32.load8_u (local.get $end)) (i32.const 44 (;,;))))
            (local.set $end (call $space (i32.add (local.get $end) (i32.const 1))))))
        (br_if $done (i32.ne (i32.load8_u (local.get $end)) (i32.const 123 (;{;))))
        (local.set $at (local.get $end))
        (local.set $cells (i32.add (local.get $cells) (local.get $rowBytes)))
        (local.set $count (i32.add (local.get $count) (i32.const 1)))
        (br $row)))
    (global.set $next (local.get $at))
    (local.get $count)))
