# On a die with two subpages, a byte enables both segments of its half.
version 1
die tiny die.subpages=2

start
program 2/0/0+512 r1*16
probe segment_enable = 0300
program 2/0/0+2111 00
probe segment_enable = 0c00
read-page 2/0/0+2111 1 = 00
read-page 2/0/0+512 16 != r1*16
