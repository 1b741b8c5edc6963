# Builds lib/libkadath.a and include/kadath_export.hpp. Add -fopenmp to CXXFLAGS to evaluate on threads.
FC = gfortran
CFLAGS = -O2
CXXFLAGS = -O2
FFLAGS = -O3 -fopenmp-simd

all: lib/libkadath.a include/kadath_export.hpp

lib/libkadath.a: kadath_export.o cocalf_reader.o cocalf_kernel.o
	mkdir -p lib
	$(AR) rcs $@ $^

include/kadath_export.hpp: kadath_export.hpp
	mkdir -p include
	cp $< $@

kadath_export.o: kadath_export.cpp kadath_export.hpp cocalf_reader.h
	$(CXX) $(CXXFLAGS) -fPIC -c $<

cocalf_reader.o: cocalf_reader.c cocalf_reader.h
	$(CC) $(CFLAGS) -fPIC -c $<

cocalf_kernel.o: cocalf_kernel.f90
	$(FC) $(FFLAGS) -fPIC -c $<

clean:
	rm -f *.o *.mod lib/libkadath.a include/kadath_export.hpp

.PHONY: all clean
