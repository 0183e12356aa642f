//! ONFI's opcodes, addresses and status.
