;; A hash table of 32-bit integers. A bucket is four keys and then their four ids plus one, filled from the left, so one
;; comparison settles nearly every look-up. A full bucket overflows into the next.
;; $mask is the table's size in bytes, less one bucket.
(module
  (import "env" "memory" (memory 1 65536 shared))

  ;; Writes the first bucket of each key to $buckets, and reads each, so that many cache misses are in flight at once.
  ;; It runs to a multiple of four keys. The result only keeps the compiler from dropping the loads.
  (func $locate (param $at i32) (param $end i32) (param $buckets i32) (param $table i32) (param $mask i32) (result i32)
    (local $hash v128) (local $seen i32)
    (loop $keys
      (local.set $hash (v128.load (local.get $at)))
      (local.set $hash
        (i32x4.mul
          (v128.xor (local.get $hash) (i32x4.shr_u (local.get $hash) (i32.const 16)))
          (i32x4.splat (i32.const 0x9e3779b1))))
      (local.set $hash
        (v128.and
          (i32x4.shl (v128.xor (local.get $hash) (i32x4.shr_u (local.get $hash) (i32.const 15))) (i32.const 5))
          (i32x4.splat (local.get $mask))))
      (v128.store (local.get $buckets) (local.get $hash))
      (local.set $hash (i32x4.add (local.get $hash) (i32x4.splat (local.get $table))))
      (local.set $seen
        (i32.or
          (local.get $seen)
          (i32.or
            (i32.or
              (i32.load (i32x4.extract_lane 0 (local.get $hash)))
              (i32.load (i32x4.extract_lane 1 (local.get $hash))))
            (i32.or
              (i32.load (i32x4.extract_lane 2 (local.get $hash)))
              (i32.load (i32x4.extract_lane 3 (local.get $hash)))))))
      (local.set $buckets (i32.add (local.get $buckets) (i32.const 16)))
      (br_if $keys (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (local.get $seen))

  ;; Replaces each key from $at to $end with its id, or -1. If $size is not -1, it is the number of keys in the table,
  ;; a key that is not there gets the next id, and the result is the new size. $room is 1,024 bytes of this thread's own.
  (func (export "identify")
    (param $at i32) (param $end i32) (param $room i32) (param $table i32) (param $mask i32) (param $size i32)
    (result i32)
    (local $stop i32) (local $next i32) (local $key i32) (local $bucket i32) (local $lanes i32) (local $id i32)
    (loop $runs
      (local.set $stop (i32.add (local.get $at) (i32.const 512)))
      (if (i32.gt_u (local.get $stop) (local.get $end)) (then (local.set $stop (local.get $end))))
      (i32.store offset=1020
        (local.get $room)
        (call $locate
          (local.get $at) (local.get $stop) (local.tee $next (local.get $room)) (local.get $table) (local.get $mask)))
      (loop $keys
        (local.set $key (i32.load (local.get $at)))
        (local.set $bucket (i32.add (local.get $table) (i32.load (local.get $next))))
        (block $settled
          (loop $buckets
            (local.set $lanes (i32x4.bitmask (i32x4.eq (v128.load (local.get $bucket)) (i32x4.splat (local.get $key)))))
            (br_if $settled (i32.or (local.get $lanes) (i32.eqz (i32.load offset=28 (local.get $bucket)))))
            (local.set $bucket
              (i32.add
                (local.get $table)
                (i32.and (i32.add (i32.sub (local.get $bucket) (local.get $table)) (i32.const 32)) (local.get $mask))))
            (br $buckets)))
        ;; With no match this reads the last id, which is free. A key of 0 can match a free place, to the same effect.
        (local.set $id
          (i32.load offset=16
            (i32.add (local.get $bucket) (i32.shl (i32.ctz (i32.or (local.get $lanes) (i32.const 8))) (i32.const 2)))))
        (if (i32.ge_s (local.get $size) (i32.const 0))
          (then
            (if (i32.eqz (local.get $id))
              (then
                (local.set $lanes
                  (i32x4.bitmask (i32x4.eq (v128.load offset=16 (local.get $bucket)) (v128.const i32x4 0 0 0 0))))
                (local.set $bucket (i32.add (local.get $bucket) (i32.shl (i32.ctz (local.get $lanes)) (i32.const 2))))
                (local.set $id (local.tee $size (i32.add (local.get $size) (i32.const 1))))
                (i32.store (local.get $bucket) (local.get $key))
                (i32.store offset=16 (local.get $bucket) (local.get $id))))))
        (i32.store (local.get $at) (i32.sub (local.get $id) (i32.const 1)))
        (local.set $next (i32.add (local.get $next) (i32.const 4)))
        (br_if $keys (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $stop))))
      (br_if $runs (i32.lt_u (local.get $at) (local.get $end))))
    (local.get $size)))
