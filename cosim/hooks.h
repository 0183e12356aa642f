// Included before every Verilated file. The runtime must neither print nor exit: die.cpp collects its
// messages for the bench instead.
#pragma once

#define VL_PRINTF wordline_printf
#define VL_TIME_CONTEXT
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP

int wordline_printf(const char* format, ...);
