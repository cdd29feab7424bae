from cadsat.cli import console

console()
