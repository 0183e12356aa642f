# 31h goes on from a block's last page, up to the end of the die.
version 1
die tiny die.subpages=1

start
program 2/0/47 r1*4
program 3/0/0 r2*4
program 3/0/47 r3*4
program 0/1/0 r4*4
program 2/1/0 r5*4
program 3/1/0 r6*4
program 3/15/47 r7*4

read-page 2/0/47 1      # the next row is in the next plane
cmd 31
wait
read 4 = r1*4
cmd 3f
wait
read 4 = r2*4

read-page 3/0/47 1      # and after the last plane, in the first
cmd 31
wait
read 4 = r3*4
cmd 31
wait
read 4 = r4*4

cmd 00                  # several planes each take their next block
page 2/0/47
cmd 32
read-page 3/0/47 1
cmd 31
wait
read 4 = r3*4
cmd 3f
wait
read 4 = r6*4
cmd 06
page 2/1/0
cmd e0
read 4 = r5*4

read-page 3/15/47 1     # at the die's last page it acts as 3Fh
cmd 31
wait
read 4 = r7*4
status = e0
cmd 31
wait = 0
read 1 = zz
