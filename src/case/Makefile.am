librun_la_SOURCES += \
	src/case/case.c src/case/case.h src/case/formula.c src/case/formula.h src/case/formula_opencl.c \
	src/case/parse.c src/case/shipped.c src/case/shipped.h src/case/source.c src/case/source.h src/case/values.c \
	src/case/values.h
