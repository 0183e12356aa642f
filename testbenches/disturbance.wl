# Restoring a partial block disturbs the layers beside it, and the second time loses their data.
version 1
die tiny

start
program 0/1/0 r0*16
program 0/1/6 r1*16     # layer 1
program 0/1/24 r2*16    # layer 4
erase 0/1 5             # layers 2 and 3
program 0/1/12 00
program 0/1/23 00
read-page 0/1/6 16 = r1*16
erase 0/1 5
program 0/1/12 00
read-page 0/1/6 16 != r1*16
read-page 0/1/24 16 = r2*16
program 0/1/23 00
read-page 0/1/24 16 != r2*16
read-page 0/1/0 16 = r0*16
