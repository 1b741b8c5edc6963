/* What the sources of CocalfID share. */
#ifndef COCALFID_THORN_H
#define COCALFID_THORN_H

#include "cocalf_reader.h"

/* These three stop the run if they fail. */
cocalf_data *CocalfID_Open(void);
double CocalfID_StarScalar(const cocalf_data *data, const char *format, int star);
void CocalfID_CompareEOS(const cocalf_data *data);

/* In MeV: cold_temperature if it is set, or else that of the data. */
double CocalfID_Temperature(const cocalf_data *data);

/* Whether the body of index 0 or 1 is a black hole. */
int CocalfID_IsHole(const cocalf_data *data, int body);

/* A parameter of a thorn that need not be compiled in, or NULL unless that thorn is active. */
const void *CocalfID_Foreign(const char *thorn, const char *name);

/* Whether the grid holds only z >= 0. */
int CocalfID_IsMirrored(void);

#endif
