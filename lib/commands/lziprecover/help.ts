/** The text for `--help`. */
export const RECOVER_HELP = `Usage: lziprecover-ts operation [options] [files]

Mends damaged lzip files, or gets out what they still hold. It never changes or removes an input.

Operations:
  -R, --repair                  mend one wrong byte in each member of a file, into file_fixed.lz
  -m, --merge                   make file_fixed.lz from two or more damaged copies
  -s, --split                   write each member and each gap to rec1file, rec2file and so on
  -D, --range-decompress=RANGE  decompress BEGIN, BEGIN-END, BEGIN,SIZE or ,SIZE to standard output
  -d, --decompress              decompress the files; with no files, or for '-', standard input
  -t, --test                    decode and check the files, and write nothing

Options:
  -i, --ignore-errors           with -d, -D and -t, go on after damage, and exit with 0
  -c, --stdout                  write to standard output
  -o, --output=FILE             write to FILE; with -s, to rec1FILE and so on
  -f, --force                   overwrite existing outputs
  -k, --keep                    accepted; the inputs are always kept
  -q, --quiet                   print no messages, and show no progress
  -v, --verbose                 print what was done
  -h, --help                    print this text
  -V, --version                 print the version

Numbers are decimal, hex (0x) or octal (0), and may end in k, Ki, M, Mi, G, Gi... and B.

Exit status: 0 for success, 1 for a problem with the environment or the options,
2 for input that is corrupt or could not be mended, 3 for a bug.
`;
