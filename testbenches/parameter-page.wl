# Every byte of the parameter page and the unique ID, on every die.
version 1
die any

start
cmd ec
addr 00
wait
read 4 = 4f 4e 46 49
read 252
read 4 = 4f 4e 46 49
cmd ed
addr 00
wait
read 32
cmd 90
addr 00
read 8
