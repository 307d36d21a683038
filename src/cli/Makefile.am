xfas_SOURCES += \
	src/cli/command.c src/cli/command.h src/cli/listings.c src/cli/main.c src/cli/progress.c src/cli/progress.h \
	src/cli/ranks.c src/cli/ranks.h src/cli/run.c src/cli/signals.c src/cli/signals.h src/cli/bench/bench.c \
	src/cli/bench/bench.h src/cli/bench/cycle.c src/cli/bench/flow.c src/cli/bench/grains.c src/cli/bench/merge.c \
	src/cli/bench/models.c src/cli/bench/profile.c src/cli/bench/rows.c src/cli/bench/solve.c \
	src/cli/verify/elliptic.c src/cli/verify/flow.c src/cli/verify/models.c src/cli/verify/operators.c \
	src/cli/verify/pieces.c src/cli/verify/published.c src/cli/verify/published.h src/cli/verify/solids.c \
	src/cli/verify/trial.c src/cli/verify/trial.h src/cli/verify/verify.c src/cli/verify/verify.h
