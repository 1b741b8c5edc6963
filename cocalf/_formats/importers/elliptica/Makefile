# Builds lib/libelliptica_id_reader.a and include/elliptica_id_reader_lib.h. Add -fopenmp to CFLAGS to evaluate on threads.
FC = gfortran
CFLAGS = -O2
FFLAGS = -O3 -fopenmp-simd

all: lib/libelliptica_id_reader.a include/elliptica_id_reader_lib.h

lib/libelliptica_id_reader.a: elliptica_id_reader.o cocalf_reader.o cocalf_kernel.o
	mkdir -p lib
	$(AR) rcs $@ $^

include/elliptica_id_reader_lib.h: elliptica_id_reader_lib.h
	mkdir -p include
	cp $< $@

elliptica_id_reader.o: elliptica_id_reader.c elliptica_id_reader_lib.h cocalf_reader.h
	$(CC) $(CFLAGS) -fPIC -c $<

cocalf_reader.o: cocalf_reader.c cocalf_reader.h
	$(CC) $(CFLAGS) -fPIC -c $<

cocalf_kernel.o: cocalf_kernel.f90
	$(FC) $(FFLAGS) -fPIC -c $<

clean:
	rm -f *.o *.mod lib/libelliptica_id_reader.a include/elliptica_id_reader_lib.h

.PHONY: all clean
