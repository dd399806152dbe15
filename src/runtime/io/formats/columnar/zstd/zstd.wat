;; The loops of Zstandard, for decompress.ts. See ../kernels.ts for what all kernels share. A stream is read backward, and
;; a position in it counts the bits that are left. Damage can take a position below zero, where it only reads.
(module
  (import "kernels" "memory" (memory 1))

  ;; Decodes $count literals, and gives the position after them.
  (func $huffmanOne (export "huffmanOne") (param $out i32) (param $table i32) (param $in i32) (param $count i32) (param $bit i32) (result i32)
    (local $from i32) (local $entry i32)
    (loop $next
      (if (i32.eqz (local.get $count)) (then (return (local.get $bit))))
      (local.set $from (i32.sub (local.get $bit) (i32.const 11)))
      (local.set $entry (i32.load16_u (i32.add (local.get $table) (i32.shl (i32.and (i32.const 2047) (i32.shr_u
        (i32.load (i32.add (local.get $in) (i32.shr_s (local.get $from) (i32.const 3))))
        (i32.and (local.get $from) (i32.const 7)))) (i32.const 1)))))
      (i32.store8 (local.get $out) (i32.shr_u (local.get $entry) (i32.const 8)))
      (local.set $bit (i32.sub (local.get $bit) (i32.and (local.get $entry) (i32.const 255))))
      (local.set $out (i32.add (local.get $out) (i32.const 1)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $next))
    (unreachable))

  ;; Four streams side by side, since each look-up waits for the one before it. Three have $each literals, and the fourth
  ;; $last. Gives 0 if each ends at its start. A window holds enough bits for five literals, and then a set one, which
  ;; shows how far it has been shifted.
  (func (export "huffmanFour") (param $out i32) (param $table i32) (param $in i32) (param $each i32) (param $last i32)
    (param $bit0 i32) (param $bit1 i32) (param $bit2 i32) (param $bit3 i32) (param $start1 i32) (param $start2 i32) (param $start3 i32)
    (result i32)
    (local $window0 i64) (local $window1 i64) (local $window2 i64) (local $window3 i64) (local $entry i64)
    (local $before i32) (local $done i32) (local $end i32) (local $at i32)
    (local.set $before (i32.sub (local.get $in) (i32.const 7)))
    (block $few
      (loop $round
        (br_if $few (i32.gt_u (i32.add (local.get $done) (i32.const 5)) (local.get $last)))
        (local.set $window0 (i64.or (i64.const 1) (i64.shl
          (i64.load (i32.add (local.get $before) (i32.shr_s (local.get $bit0) (i32.const 3))))
          (i64.extend_i32_u (i32.sub (i32.const 8) (i32.and (local.get $bit0) (i32.const 7)))))))
        (local.set $window1 (i64.or (i64.const 1) (i64.shl
          (i64.load (i32.add (local.get $before) (i32.shr_s (local.get $bit1) (i32.const 3))))
          (i64.extend_i32_u (i32.sub (i32.const 8) (i32.and (local.get $bit1) (i32.const 7)))))))
        (local.set $window2 (i64.or (i64.const 1) (i64.shl
          (i64.load (i32.add (local.get $before) (i32.shr_s (local.get $bit2) (i32.const 3))))
          (i64.extend_i32_u (i32.sub (i32.const 8) (i32.and (local.get $bit2) (i32.const 7)))))))
        (local.set $window3 (i64.or (i64.const 1) (i64.shl
          (i64.load (i32.add (local.get $before) (i32.shr_s (local.get $bit3) (i32.const 3))))
          (i64.extend_i32_u (i32.sub (i32.const 8) (i32.and (local.get $bit3) (i32.const 7)))))))
        (local.set $end (i32.add (local.get $out) (i32.const 5)))
        (loop $next
          (local.set $entry (i64.load16_u (i32.add (local.get $table) (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $window0) (i64.const 53))) (i32.const 1)))))
          (local.set $window0 (i64.shl (local.get $window0) (local.get $entry)))
          (i64.store8 (local.get $out) (i64.shr_u (local.get $entry) (i64.const 8)))
          (local.set $entry (i64.load16_u (i32.add (local.get $table) (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $window1) (i64.const 53))) (i32.const 1)))))
          (local.set $window1 (i64.shl (local.get $window1) (local.get $entry)))
          (i64.store8 (local.tee $at (i32.add (local.get $out) (local.get $each))) (i64.shr_u (local.get $entry) (i64.const 8)))
          (local.set $entry (i64.load16_u (i32.add (local.get $table) (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $window2) (i64.const 53))) (i32.const 1)))))
          (local.set $window2 (i64.shl (local.get $window2) (local.get $entry)))
          (i64.store8 (local.tee $at (i32.add (local.get $at) (local.get $each))) (i64.shr_u (local.get $entry) (i64.const 8)))
          (local.set $entry (i64.load16_u (i32.add (local.get $table) (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $window3) (i64.const 53))) (i32.const 1)))))
          (local.set $window3 (i64.shl (local.get $window3) (local.get $entry)))
          (i64.store8 (local.tee $at (i32.add (local.get $at) (local.get $each))) (i64.shr_u (local.get $entry) (i64.const 8)))
          (br_if $next (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 1))) (local.get $end))))
        (local.set $bit0 (i32.sub (local.get $bit0) (i32.wrap_i64 (i64.ctz (local.get $window0)))))
        (local.set $bit1 (i32.sub (local.get $bit1) (i32.wrap_i64 (i64.ctz (local.get $window1)))))
        (local.set $bit2 (i32.sub (local.get $bit2) (i32.wrap_i64 (i64.ctz (local.get $window2)))))
        (local.set $bit3 (i32.sub (local.get $bit3) (i32.wrap_i64 (i64.ctz (local.get $window3)))))
        (local.set $done (i32.add (local.get $done) (i32.const 5)))
        (br $round)))
    (call $huffmanOne (local.get $out) (local.get $table) (local.get $in)
      (i32.sub (local.get $each) (local.get $done)) (local.get $bit0))
    (i32.or (i32.xor (local.get $start1) (call $huffmanOne (local.tee $out (i32.add (local.get $out) (local.get $each))) (local.get $table) (local.get $in)
      (i32.sub (local.get $each) (local.get $done)) (local.get $bit1))))
    (i32.or (i32.xor (local.get $start2) (call $huffmanOne (local.tee $out (i32.add (local.get $out) (local.get $each))) (local.get $table) (local.get $in)
      (i32.sub (local.get $each) (local.get $done)) (local.get $bit2))))
    (i32.or (i32.xor (local.get $start3) (call $huffmanOne (local.tee $out (i32.add (local.get $out) (local.get $each))) (local.get $table) (local.get $in)
      (i32.sub (local.get $last) (local.get $done)) (local.get $bit3)))))

  ;; Runs $count sequences after the $written bytes at $start, and then adds the literals that are left. Gives the new
  ;; number of bytes, or -1. $tables has the states of literal lengths, offsets and match lengths, 4 kB each (see
  ;; `fillStates`), and then the last three offsets.
  (func (export "zstdSequences") (param $start i32) (param $tables i32) (param $literal i32) (param $in i32) (param $room i32)
    (param $written i32) (param $literalCount i32) (param $bit i32) (param $count i32)
    (param $literalsLog i32) (param $offsetLog i32) (param $matchLog i32) (result i32)
    (local $out i32) (local $outEnd i32) (local $literalEnd i32) (local $bits i64) (local $width i32) (local $stateBits i32)
    (local $literalsState i32) (local $offsetState i32) (local $matchState i32)
    (local $literals i32) (local $offset i32) (local $match i32) (local $recent i32) (local $from i32) (local $end i32)
    (local.set $out (i32.add (local.get $start) (local.get $written)))
    (local.set $outEnd (i32.add (local.get $start) (local.get $room)))
    (local.set $literalEnd (i32.add (local.get $literal) (local.get $literalCount)))
    (block $damaged
      (block $done
        (br_if $done (i32.eqz (local.get $count)))
        ;; A state is kept as the address of its entry.
        (local.set $bit (i32.sub (local.get $bit) (i32.add (local.get $literalsLog) (i32.add (local.get $offsetLog) (local.get $matchLog)))))
        (br_if $damaged (i32.lt_s (local.get $bit) (i32.const 0)))
        (local.set $bits (i64.shr_u (i64.load (i32.add (local.get $in) (i32.shr_s (local.get $bit) (i32.const 3))))
          (i64.extend_i32_u (i32.and (local.get $bit) (i32.const 7)))))
        (local.set $matchState (i32.add (local.get $tables) (i32.shl (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $matchLog)) (i32.const 1))) (i32.const 3))))
        (local.set $bits (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $matchLog))))
        (local.set $offsetState (i32.add (local.get $tables) (i32.shl (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $offsetLog)) (i32.const 1))) (i32.const 3))))
        (local.set $bits (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $offsetLog))))
        (local.set $literalsState (i32.add (local.get $tables) (i32.shl (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $literalsLog)) (i32.const 1))) (i32.const 3))))
        (loop $next
          (br_if $damaged (i32.lt_s (local.get $bit) (i32.const 0)))
          ;; The extra bits of the offset, and then those of the match's length.
          (local.set $width (i32.load8_u offset=8196 (local.get $matchState)))
          (local.set $from (i32.load8_u offset=4100 (local.get $offsetState)))
          (local.set $bit (i32.sub (local.get $bit) (i32.add (local.get $width) (local.get $from))))
          (local.set $bits (i64.shr_u (i64.load (i32.add (local.get $in) (i32.shr_s (local.get $bit) (i32.const 3))))
            (i64.extend_i32_u (i32.and (local.get $bit) (i32.const 7)))))
          (local.set $match (i32.add (i32.load offset=8192 (local.get $matchState))
            (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $width)) (i32.const 1)))))
          (local.set $offset (i32.add (i32.load offset=4096 (local.get $offsetState))
            (i32.and (i32.wrap_i64 (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $width)))) (i32.sub (i32.shl (i32.const 1) (local.get $from)) (i32.const 1)))))

          ;; Those of the literals' length, and then the next states. The last sequence lacks these, and never uses them.
          (local.set $stateBits (i32.add (i32.load8_u offset=5 (local.get $literalsState))
            (i32.add (i32.load8_u offset=4101 (local.get $offsetState)) (i32.load8_u offset=8197 (local.get $matchState)))))
          (local.set $width (i32.load8_u offset=4 (local.get $literalsState)))
          (local.set $bit (i32.sub (local.get $bit) (i32.add (local.get $width) (local.get $stateBits))))
          (local.set $bits (i64.shr_u (i64.load (i32.add (local.get $in) (i32.shr_s (local.get $bit) (i32.const 3))))
            (i64.extend_i32_u (i32.and (local.get $bit) (i32.const 7)))))
          (local.set $literals (i32.add (i32.load (local.get $literalsState))
            (i32.and (i32.wrap_i64 (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $stateBits)))) (i32.sub (i32.shl (i32.const 1) (local.get $width)) (i32.const 1)))))
          (local.set $width (i32.load8_u offset=4101 (local.get $offsetState)))
          (local.set $offsetState (i32.add (local.get $tables) (i32.shl (i32.add (i32.load16_u offset=4102 (local.get $offsetState))
            (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $width)) (i32.const 1)))) (i32.const 3))))
          (local.set $bits (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $width))))
          (local.set $width (i32.load8_u offset=8197 (local.get $matchState)))
          (local.set $matchState (i32.add (local.get $tables) (i32.shl (i32.add (i32.load16_u offset=8198 (local.get $matchState))
            (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $width)) (i32.const 1)))) (i32.const 3))))
          (local.set $bits (i64.shr_u (local.get $bits) (i64.extend_i32_u (local.get $width))))
          (local.set $width (i32.load8_u offset=5 (local.get $literalsState)))
          (local.set $literalsState (i32.add (local.get $tables) (i32.shl (i32.add (i32.load16_u offset=6 (local.get $literalsState))
            (i32.and (i32.wrap_i64 (local.get $bits)) (i32.sub (i32.shl (i32.const 1) (local.get $width)) (i32.const 1)))) (i32.const 3))))

          ;; 1 to 3 name a recent offset, or without literals the next one. The fourth is the latest less one.
          (block $chosen
            (if (i32.gt_u (local.get $offset) (i32.const 3))
              (then
                (local.set $offset (i32.sub (local.get $offset) (i32.const 3)))
                (i32.store offset=12296 (local.get $tables) (i32.load offset=12292 (local.get $tables))))
              (else
                (local.set $recent (i32.sub (local.get $offset) (i32.ne (local.get $literals) (i32.const 0))))
                (local.set $offset (i32.load offset=12288 (local.get $tables)))
                (br_if $chosen (i32.eqz (local.get $recent)))
                (local.set $offset (select
                  (i32.sub (local.get $offset) (i32.const 1))
                  (i32.load offset=12288 (i32.add (local.get $tables) (i32.shl (local.get $recent) (i32.const 2))))
                  (i32.eq (local.get $recent) (i32.const 3))))
                (i32.store offset=12296 (local.get $tables) (select
                  (i32.load offset=12296 (local.get $tables))
                  (i32.load offset=12292 (local.get $tables))
                  (i32.eq (local.get $recent) (i32.const 1))))))
            (i32.store offset=12292 (local.get $tables) (i32.load offset=12288 (local.get $tables)))
            (i32.store offset=12288 (local.get $tables) (local.get $offset)))

          (br_if $damaged (i32.gt_u (local.get $literals) (i32.sub (local.get $literalEnd) (local.get $literal))))
          (br_if $damaged (i32.gt_u (i32.add (local.get $literals) (local.get $match)) (i32.sub (local.get $outEnd) (local.get $out))))
          (v128.store (local.get $out) (v128.load (local.get $literal)))
          (if (i32.gt_u (local.get $literals) (i32.const 16))
            (then
              (local.set $from (i32.const 16))
              (loop $copy
                (v128.store (i32.add (local.get $out) (local.get $from)) (v128.load (i32.add (local.get $literal) (local.get $from))))
                (br_if $copy (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 16))) (local.get $literals))))))
          (local.set $literal (i32.add (local.get $literal) (local.get $literals)))
          (local.set $out (i32.add (local.get $out) (local.get $literals)))
          (br_if $damaged (i32.ge_u (i32.sub (local.get $offset) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
          (local.set $from (i32.sub (local.get $out) (local.get $offset)))
          (local.set $end (i32.add (local.get $out) (local.get $match)))
          (v128.store (local.get $out) (v128.load (local.get $from)))
          (if (i32.or (i32.gt_u (local.get $match) (i32.const 16)) (i32.gt_u (local.get $match) (local.get $offset)))
            (then
              ;; Each round doubles a short pattern, until whole vectors can be copied.
              (loop $copy
                (if (i32.lt_u (local.get $offset) (i32.const 16))
                  (then
                    (local.set $out (i32.add (local.get $out) (local.get $offset)))
                    (local.set $offset (i32.shl (local.get $offset) (i32.const 1))))
                  (else
                    (local.set $out (i32.add (local.get $out) (i32.const 16)))
                    (local.set $from (i32.add (local.get $from) (i32.const 16)))))
                (v128.store (local.get $out) (v128.load (local.get $from)))
                (br_if $copy (i32.lt_u (local.get $out) (local.get $end))))))
          (local.set $out (local.get $end))
          (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
        (br_if $damaged (i32.add (local.get $bit) (local.get $stateBits))))
      (local.set $literals (i32.sub (local.get $literalEnd) (local.get $literal)))
      (br_if $damaged (i32.gt_u (local.get $literals) (i32.sub (local.get $outEnd) (local.get $out))))
      (memory.copy (local.get $out) (local.get $literal) (local.get $literals))
      (return (i32.sub (i32.add (local.get $out) (local.get $literals)) (local.get $start))))
    (i32.const -1))

  (func $round (param $sum i64) (param $word i64) (result i64)
    (i64.mul (i64.rotl (i64.add (local.get $sum) (i64.mul (local.get $word) (i64.const 0xc2b2ae3d27d4eb4f))) (i64.const 31)) (i64.const 0x9e3779b185ebca87)))

  (func $merge (param $hash i64) (param $lane i64) (param $rotation i64) (result i64)
    (i64.add (i64.mul (i64.rotl (i64.xor (local.get $hash) (call $round (i64.const 0) (local.get $lane))) (local.get $rotation))
      (i64.const 0x9e3779b185ebca87)) (i64.const 0x85ebca77c2b2ae63)))

  ;; The low half of XXH64 with no seed, which is a frame's checksum.
  (func (export "xxHash") (param $in i32) (param $size i32) (result i32)
    (local $end i32) (local $hash i64) (local $a i64) (local $b i64) (local $c i64) (local $d i64)
    (local.set $end (i32.add (local.get $in) (local.get $size)))
    (local.set $hash (i64.const 0x27d4eb2f165667c5))
    (if (i32.ge_u (local.get $size) (i32.const 32))
      (then
        (local.set $a (i64.add (i64.const 0x9e3779b185ebca87) (local.tee $b (i64.const 0xc2b2ae3d27d4eb4f))))
        (local.set $d (i64.sub (i64.const 0) (i64.const 0x9e3779b185ebca87)))
        (loop $next
          (local.set $a (call $round (local.get $a) (i64.load offset=0 (local.get $in))))
          (local.set $b (call $round (local.get $b) (i64.load offset=8 (local.get $in))))
          (local.set $c (call $round (local.get $c) (i64.load offset=16 (local.get $in))))
          (local.set $d (call $round (local.get $d) (i64.load offset=24 (local.get $in))))
          (br_if $next (i32.ge_u (i32.sub (local.get $end) (local.tee $in (i32.add (local.get $in) (i32.const 32)))) (i32.const 32))))
        (i64.add (i64.add (i64.rotl (local.get $a) (i64.const 1)) (i64.rotl (local.get $b) (i64.const 7)))
          (i64.add (i64.rotl (local.get $c) (i64.const 12)) (i64.rotl (local.get $d) (i64.const 18))))
        (call $merge (local.get $a) (i64.const 0))
        (call $merge (local.get $b) (i64.const 0))
        (call $merge (local.get $c) (i64.const 0))
        (call $merge (local.get $d) (i64.const 0))
        (local.set $hash)))
    (local.set $hash (i64.add (local.get $hash) (i64.extend_i32_u (local.get $size))))
    (loop $next
      (local.set $size (i32.sub (local.get $end) (local.get $in)))
      (if (i32.ge_u (local.get $size) (i32.const 8))
        (then
          (local.set $hash (call $merge (local.get $hash) (i64.load (local.get $in)) (i64.const 27)))
          (local.set $in (i32.add (local.get $in) (i32.const 8)))
          (br $next)))
      (if (i32.ge_u (local.get $size) (i32.const 4))
        (then
          (local.set $hash (i64.add (i64.const 0x165667b19e3779f9) (i64.mul (i64.const 0xc2b2ae3d27d4eb4f)
            (i64.rotl (i64.xor (local.get $hash) (i64.mul (i64.load32_u (local.get $in)) (i64.const 0x9e3779b185ebca87))) (i64.const 23)))))
          (local.set $in (i32.add (local.get $in) (i32.const 4)))
          (br $next)))
      (if (local.get $size)
        (then
          (local.set $hash (i64.mul (i64.const 0x9e3779b185ebca87)
            (i64.rotl (i64.xor (local.get $hash) (i64.mul (i64.load8_u (local.get $in)) (i64.const 0x27d4eb2f165667c5))) (i64.const 11))))
          (local.set $in (i32.add (local.get $in) (i32.const 1)))
          (br $next))))
    (local.set $hash (i64.mul (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 33))) (i64.const 0xc2b2ae3d27d4eb4f)))
    (local.set $hash (i64.mul (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 29))) (i64.const 0x165667b19e3779f9)))
    (i32.wrap_i64 (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 32))))))
