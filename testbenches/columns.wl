# Changes of column, the spare bytes, and the page's end.
version 1
die tiny die.subpages=1

start
cmd 80
page 1/2/3+4
write r1*12             # across the edge of the RTL's slice
cmd 85
column 1020
write r2*16
cmd 85
column 2104
write r3*8              # the last spare bytes
cmd 10
wait
status = e0

read-page 1/2/3+2 4 != ff*4
cmd 05
column 0
cmd e0
read 18 = ff*4 r1*12 ff*2
cmd 05
column 1020
cmd e0
read 16 = r2*16
status = e0
cmd 00                  # back to the data, where it stopped
read 1 = ff
cmd 05
column 2104
cmd e0
read 10 = r3*8 ff*2
cmd 05
column 65534            # the column does not wrap
cmd e0
read 7 = ff*7

program 1/2/4+2110 00*3 # one byte too many
status = e1
read-page 1/2/4+2110 2 = ff*2

program 1/2/5 r4*2112
read-page 1/2/5 2112 = r4*2112
