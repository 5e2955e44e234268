"""The PIO programs of the bit engine. All run at 16 cycles per T, and sample on every other one.

They talk through four neighbouring pins that the receiver drives, lowest first:

    strobe  high from a pulse's acceptance (1T) to the end of the dead time (2T)
    detect  high from a pulse's edge until it is rejected, or until shortly before 2T
    hold    the accepted line state, for the hold circuit of Max-i 16.1 §1.7.4
    idle    high from the reset limit (16T) until a start bit is accepted

`asm_pio` hides a module's globals from the program, so each program names its numbers itself.
"""

CYCLES_PER_T = 16
