/* A filter that runs libfec on standard input. Package libfec compiles it for tests. */
#include <fec.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WORD = 255, WORDS = 8, MAX_SYMBOLS = 1 << 24 };

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
	return t.tv_sec * 1e9 + t.tv_nsec;
}

/* Reads whole words and writes them back, each with its parity computed afresh. */
static int reencode(int field, int first, int step, int roots) {
	unsigned char word[WORD];
	void *rs = init_rs_char(8, field, first, step, roots, 0);
	if (!rs)
		return 1;
	while (fread(word, WORD, 1, stdin) == 1) {
		encode_rs_char(rs, word, word + WORD - roots);
		fwrite(word, WORD, 1, stdout);
	}
	return 0;
}

/* Decodes symbols of 0 to 255 that start and end in the zero state. */
static int viterbi27(int invert) {
	static unsigned char symbols[MAX_SYMBOLS], data[MAX_SYMBOLS / 16];
	int pairs = fread(symbols, 2, MAX_SYMBOLS / 2, stdin);
	int generators[2] = {invert ? -V27POLYA : V27POLYA, V27POLYB};
	set_viterbi27_polynomial(generators);
	void *v = create_viterbi27(pairs);
	if (!v || pairs < 6)
		return 1;
	init_viterbi27(v, 0);
	update_viterbi27_blk(v, symbols, pairs);
	chainback_viterbi27(v, data, pairs - 6, 0);
	fwrite(data, 1, (pairs - 6) / 8, stdout);
	return 0;
}

/* Each timing prints the best of several rounds, in nanoseconds of CPU time, so that a busy machine does not flatter us. */
static int time_parity(void) {
	enum { ROUNDS = 20, FRAMES = 50 };
	static const int roots[WORDS] = {94, 10, 30, 10, 60, 10, 30, 10};
	static unsigned char words[FRAMES][WORDS][WORD];
	void *rs[WORDS];
	double best = 1e18;
	for (int w = 0; w < WORDS; w++)
		rs[w] = init_rs_char(8, 0x187, 128 - roots[w] / 2, 11, roots[w], 0);
	for (size_t i = 0; i < sizeof words; i++)
		((unsigned char *)words)[i] = rand();
	for (int round = 0; round < ROUNDS; round++) {
		double start = now();
		for (int f = 0; f < FRAMES; f++)
			for (int w = 0; w < WORDS; w++)
				encode_rs_char(rs[w], words[f][w], words[f][w] + WORD - roots[w]);
		double took = now() - start;
		best = took < best ? took : best;
	}
	printf("%f", best / FRAMES);
	return 0;
}

static int time_viterbi615(void) {
	enum { ROUNDS = 5, BITS = 1024, STEPS = BITS + 14 };
	static unsigned char symbols[6 * STEPS], data[BITS / 8];
	void *v = create_viterbi615(BITS);
	double best = 1e18;
	for (size_t i = 0; i < sizeof symbols; i++)
		symbols[i] = rand();
	for (int round = 0; round < ROUNDS; round++) {
		double start = now();
		init_viterbi615(v, 0);
		update_viterbi615_blk(v, symbols, STEPS);
		chainback_viterbi615(v, data, BITS, 0);
		double took = now() - start;
		best = took < best ? took : best;
	}
	printf("%f", best / STEPS);
	return 0;
}

int main(int argc, char **argv) {
	if (argc == 6 && !strcmp(argv[1], "parity"))
		return reencode(atoi(argv[2]), atoi(argv[3]), atoi(argv[4]), atoi(argv[5]));
	if (argc == 3 && !strcmp(argv[1], "viterbi27"))
		return viterbi27(!strcmp(argv[2], "true"));
	if (argc == 2 && !strcmp(argv[1], "time-parity"))
		return time_parity();
	if (argc == 2 && !strcmp(argv[1], "time-viterbi615"))
		return time_viterbi615();
	return 2;
}
