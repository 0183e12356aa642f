# Ordinary partial programming: padding of FFh programs nothing, and a later part harms no earlier one.
version 1
die onfi-slc die.features.any_page_order=false die.subpage_retention_s=1

start
program 0/3/5 r1*512 ff*1600
program 0/3/5 ff*512 r2*512 ff*1088
status = e0
program 0/3/5+1536 r3*16
status = e0
sleep 2s
read-page 0/3/5 1024 = r1*512 r2*512
read-page 0/3/5+1024 528 = ff*512 r3*16

program 0/3/9 ff*2112   # so an empty page does not count for the order
program 0/3/6 r4*16
status = e0
program 0/3/5+16 00
status = e1

cmd ec
addr 00
wait
cmd 05
column 110
cmd e0
read 2 = 04 00
