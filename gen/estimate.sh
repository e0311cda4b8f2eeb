#!/usr/bin/env bash
# Prints llvm-mca's estimate of the cycles per element in the main loop of some
# NEON kernels. Run it from the root of the repository. It needs LLVM 17 or
# later: older versions model both processors as a Cortex-A57.
set -euo pipefail

suffix=${LLVM_SUFFIX--19}
command -v "llvm-mca$suffix" >/dev/null || {
	echo "llvm-mca$suffix is missing: install Debian's llvm-19, or set LLVM_SUFFIX" >&2
	exit 1
}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
GOOS=linux GOARCH=arm64 go test -c -o "$work/kernels" ./kernels

# main_loop SYMBOL prints the instructions of the first loop that closes in it.
main_loop() {
	"llvm-objdump$suffix" -d --no-show-raw-insn --no-print-imm-hex --disassemble-symbols="$1" "$work/kernels" | awk '
		$1 !~ /:$/ || $1 ~ /^\// { next }
		{ line["0x" $1] = ++count; $1 = ""; text[count] = $0 }
		$2 ~ /^b/ && $3 ~ /^0x/ {
			text[count] = $2 " ."
			if (!done && ($3 ":") in line) { for (i = line[$3 ":"]; i <= count; i++) print text[i]; done = 1 }
		}'
}

# row TITLE SYMBOL ELEMENTS prints a kernel's estimates. ELEMENTS are those of one turn of
# its loop, as an expression in the step of the loop's counter.
row() {
	main_loop "github.com/saddle/saddle/asm.$2.abi0" >"$work/loop.s"
	step=$(sed -n 's/^ *sub x[0-9]*, x[0-9]*, #//p' "$work/loop.s")
	printf '| %s |' "$1"
	for cpu in neoverse-n1 neoverse-v1; do
		"llvm-mca$suffix" -mtriple=aarch64 -mcpu=$cpu -iterations=200 "$work/loop.s" |
			awk -v n=$(($3)) '/^Total Cycles/ { printf " %.3g |", $3 / 200 / n }'
	done
	echo
}

echo "| kernel | N1 | V1 |"
echo "|---|--:|--:|"
row MatMul ProductF64 'step * 6 * 8' # the terms of a tile
row f32.MatMul ProductF32 'step * 6 * 16'
row Dot DotF64 step
row DotBatch DotBatchF64 'step * 2' # rows at once
row f16.DotBatch DotBatchF16 'step * 2'
row i8.DotBatch DotBatchI8DotProd 'step * 4'
row Axpy AxpyF64 step
row Exp ExpF64 step
row Log LogF64 step
row Normal NormalF64 16 # it counts steps
