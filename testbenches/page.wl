# Program, read and erase, on every die.
version 1
die any

start
read-page 0/1/0 16 = ff*16
program 0/1/0 r1*600
status = e0
program 0/1/1 r2*40
read-page 0/1/0 604 = r1*600 ff*4
read-page 0/1/1 41 = r2*40 ff
read-page 0/2/0 8 = ff*8          # another block is untouched
erase 0/1
status = e0
read-page 0/1/0 16 = ff*16
