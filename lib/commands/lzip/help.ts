/** The text for `--help`. */
export const LZIP_HELP = `Usage: lzip-ts [options] [files]

Compresses each file to file.lz and removes the original, or restores it with -d.
With no files, or for '-', it reads standard input and writes standard output.

  -d, --decompress             restore the files
  -t, --test                   decode and check the files, and write nothing
  -l, --list                   print sizes from the headers and trailers, or from an .xz index
  -c, --stdout                 write to standard output, and keep the inputs
  -o, --output=FILE            write to FILE, and keep the inputs
  -k, --keep                   keep the inputs
  -f, --force                  overwrite existing outputs
  -F, --recompress             compress files named .lz or .tlz too
  -0 .. -9                     compression level (default 6)
      --fast, --best           the same as -0 and -9
  -s, --dictionary-size=BYTES  4Ki to 512Mi, or 12 to 29 for a power of two
  -m, --match-length=BYTES     5 to 273
  -b, --member-size=BYTES      limit each member: 100k to 2Pi
  -S, --volume-size=BYTES      split into name00001.lz and so on: 100k to 4Ei
  -a, --trailing-error         refuse data after the last member
      --loose-trailing         allow trailing data that looks like a corrupt header
      --legacy                 also read version 0 members and nonzero first LZMA bytes
      --format=NAME            lzip (default), xz, lzma, or auto to read any of them
  -n, --threads=N              use N worker threads, from 2 up
  -B, --data-size=BYTES        cut the data into pieces for the threads: 8Ki to 1Gi
  -T N                         the same as -n, where 0 means every processor
  -z, --compress               compress, whatever came before
  -C, --check=NAME             for xz: none, crc32, crc64 (default) or sha256
      --block-size=BYTES       for xz: the data in each block, or 0 for no limit
      --x86, --arm, --armthumb, --arm64, --powerpc, --ia64, --sparc, --riscv [=start=N]
      --delta[=dist=N]         for xz: up to three filters, in the order given
      --lzma1, --lzma2[=OPTS]  for xz and lzma: preset, dict, nice, lc, lp and pb, as in lc=0,lp=2
  -q, --quiet                  print no messages
  -v, --verbose                print more; repeat up to four times
  -h, --help                   print this text
  -V, --version                print the version

Numbers are decimal, hex (0x) or octal (0), and may end in k, Ki, M, Mi, G, Gi... and B.
In xz's options, k, M and G are powers of 1024 too.

Exit status: 0 for success, 1 for a problem with the environment or the options,
2 for corrupt or invalid input, 3 for a bug.
`;
