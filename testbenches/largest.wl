# The last page of the largest block, and its last column.
version 1
die tiny die.layers=128 die.strings=8 die.bits_per_cell=4 die.blocks=1024 die.page_bytes=32768 die.spare_bytes=16384 die.phases.read_sense_ns=500 die.phases.program_verify_ns=400

start
program 3/1023/4095+49150 12 34
status = e0
read-page 3/1023/4094+49150 2 = ff ff
cmd 31
wait
cmd 3f
wait
cmd 05
column 49150
cmd e0
read 3 = 12 34 ff
cmd ec
addr 00
wait
read 256
