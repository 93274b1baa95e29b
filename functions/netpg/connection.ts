// A new connection to NetPG, which can be opened a moment before it is needed.
import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls, createSecureContext, type SecureContext } from "node:tls";

/** An unused connection is dropped after this, long before any web server would close it. */
const MAX_IDLE_MS = 250;

export interface Connection {
  socket: Socket;
  /** When the handshake ended. */
  readyAt?: number;
}

let secureContext: SecureContext | undefined;
/** TLS sessions, by host and port. Resuming one is quicker, and sends no early data that could be replayed. */
const sessions = new Map<string, Buffer>();

export function openConnection(url: URL): Connection {
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const socket =
    url.protocol === "https:" ? openSecure(url, host) : connect({ host, port: Number(url.port || 80) });
  // Without this, the request could wait a round trip for the handshake's last packet to be acknowledged.
  socket.setNoDelay(true);
  const connection: Connection = { socket };
  // An error before the request needs no handling: it destroys the socket, and `isUsable` sees that.
  socket.on("error", () => undefined);
  socket.once(readyEvent(url), () => {
    connection.readyAt = Date.now();
  });
  return connection;
}

function openSecure(url: URL, host: string): Socket {
  secureContext ??= createSecureContext();
  const session = sessions.get(url.host);
  sessions.delete(url.host);
  const servername = isIP(host) ? undefined : host;
  const socket = connectTls({ host, port: Number(url.port || 443), servername, secureContext, session });
  // Resuming a session skips the certificate check, so keep one only if its server was verified.
  return socket.on("session", (next: Buffer) => socket.authorized && sessions.set(url.host, next));
}

export function readyEvent(url: URL): string {
  return url.protocol === "https:" ? "secureConnect" : "connect";
}

/** False if the server has sent data, closed or been left idle. It might drop a request, and cause an `unknown`. */
export function isUsable({ socket, readyAt = Date.now() }: Connection): boolean {
  return (
    socket.writable &&
    !socket.readableEnded &&
    socket.readableLength === 0 &&
    Date.now() - readyAt < MAX_IDLE_MS
  );
}
