# Illegal sequences: each has its documented result, changes no cell and leaves the die usable.
version 1
die tiny die.blocks=12

start
program 0/0/0 r1*8

cmd 80                  # the same plane twice
page 0/1/1
write 00
cmd 11
program 0/2/1 00
status = e1

cmd 80                  # planes with different pages
page 0/1/1
write 00
cmd 11
program 1/1/2 00
status = e1

cmd 60                  # planes with different partial blocks
row 0/0
addr 02
cmd d1
erase 1/0 3
status = e1

cmd 60                  # planes with different operations
row 0/0
cmd d1
program 1/1/2 00
status = e1

program 0/12/0 00       # out of range
status = e1
program 0/1/48 00
status = e1
erase 0/12
status = e1
erase 0/0 16
status = e1
read-page 0/12/0 1 = zz
read-page 0/0/48 1 = zz

cmd 60                  # too few address cycles
addr 00 00
cmd d0
violation address_cycles
wait = 305
status = e1

cmd 80                  # a command while busy
page 2/0/0
write r2*8
cmd 10
cmd 60
violation command_while_busy
probe decoder_state = IDLE
wait
status = e0

cmd 60                  # an unknown opcode abandons the sequence
row 0/0
cmd 42
violation unknown_opcode
cmd d0
wait
status = e1

read-page 0/0/0 8 = r1*8
read-page 2/0/0 8 = r2*8
read-page 0/1/1 1 = ff
read-page 0/2/1 1 = ff
read-page 1/1/2 1 = ff
