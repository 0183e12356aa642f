# A change of mode so quick that the host's next command comes while the checker still allows for both modes.
die tiny die.clock_ps=3439 die.phases.register_ns=7

start
cmd ef
addr 01
write 25 00*3
wait
cmd ef
addr 01
write 15 00*3
wait
cmd ee
addr 01
wait
read 4 = 15 00*3
