// Loaded before an agent: a connection to any host but 127.0.0.1 ends the program before it is made.
const { Socket } = require('node:net');

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === 'object' ? first.host : second;
  if (host !== '127.0.0.1') {
    console.error(new Error(`The program tried to connect to ${host ?? first.path ?? first}.`));
    process.exit(1);
  }
  return connect.apply(this, args);
};
