# Full-sequence programs that must fail, and change no cell.
version 1
die tiny

start

# The second level comes first.
cmd 02
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
status = e1
cmd 03
cmd 80
page 0/0/0
write 00*4
cmd 10
wait
status = e1

# A level is missing.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 0/0/0
write 00*4
cmd 10
wait
status = e1

# The sequence ends a level early.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 0/0/0
write 00*4
cmd 10
wait
status = e1

# The levels are on different word lines.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 0/0/1
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 0/0/1
write 00*4
cmd 10
wait
status = e1

# The levels are on different planes, and then in different blocks.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 1/0/0
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 1/0/0
write 00*4
cmd 10
wait
status = e1
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 0/1/0
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 0/1/0
write 00*4
cmd 10
wait
status = e1

# The last level ends in 1Ah.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
status = e1

read-page 0/0/0 4 = ff*4
read-page 0/0/1 4 = ff*4
read-page 0/0/2 4 = ff*4
read-page 0/0/4 4 = ff*4
read-page 1/0/1 4 = ff*4
read-page 0/1/2 4 = ff*4

# The die is still usable.
cmd 01
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 02
cmd 80
page 0/0/0
write 00*4
cmd 1a
wait
cmd 03
cmd 80
page 0/0/0
write 00*4
cmd 10
wait
status = e0
read-page 0/0/1 4 = 00*4
