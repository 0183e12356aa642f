# Reads and programs are slowest on the first layer, and each level has its own time.
version 1
die tiny

start
cmd 00
page 0/0/0
cmd 30
wait = 1800
cmd 00
page 0/0/42
cmd 30
wait = 965
cmd 00
page 0/0/47
cmd 30
wait = 1165
cmd 80
page 0/0/0
write 00
cmd 10
wait = 8500
cmd 80
page 0/0/42
write 00
cmd 10
wait = 4335
