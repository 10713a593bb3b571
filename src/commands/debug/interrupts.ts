const [INTERRUPT, PACKET_START, PACKET_END] = Buffer.from("\x03$#");
/** The reply "stopped by signal 5", which is SIGTRAP. */
const TRAPPED = /\$([ST])05([^#]*)#[0-9a-f]{2}/i;

function packetOf(body: string): string {
  const sum = Buffer.from(body, "latin1").reduce((total, byte) => total + byte, 0) % 256;
  return `$${body}#${sum.toString(16).padStart(2, "0")}`;
}

/**
 * qemu reads nothing from gdb while the program runs, and SIGINT would end it. So gdb's interrupt becomes a SIGTRAP,
 * which qemu catches, and the stop is reported as the SIGINT that gdb expects.
 */
export class Interrupts {
  readonly #trap: () => void;
  #isInPacket = false;
  #isPending = false;

  constructor(trap: () => void) {
    this.#trap = trap;
  }

  /** Inside a packet, the interrupt's byte is data. */
  fromDebugger(chunk: Uint8Array): Uint8Array {
    return chunk.filter((byte) => {
      if (byte === PACKET_START || byte === PACKET_END) this.#isInPacket = byte === PACKET_START;
      if (byte !== INTERRUPT || this.#isInPacket) return true;
      if (!this.#isPending) this.#trap();
      this.#isPending = true;
      return false;
    });
  }

  toDebugger(chunk: Buffer): Buffer {
    const text = this.#isPending ? chunk.toString("latin1") : "";
    if (!TRAPPED.test(text)) return chunk;
    this.#isPending = false;
    return Buffer.from(
      text.replace(TRAPPED, (_all, kind, rest) => packetOf(`${kind}02${rest}`)),
      "latin1",
    );
  }
}
