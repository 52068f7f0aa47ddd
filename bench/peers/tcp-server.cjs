// The far end of the `tcp` benchmark. Port 7007 echoes. Port 7009 reads to the end, and answers with the number of bytes.
const { createServer } = require('node:net');

createServer({ noDelay: true }, (socket) => socket.pipe(socket)).listen(7007);
createServer({ allowHalfOpen: true }, (socket) => {
  socket.resume().on('end', () => socket.end(String(socket.bytesRead)));
}).listen(7009, () => console.log('listening'));
