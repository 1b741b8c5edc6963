// Calls the stand-in as evolution codes call FUKA's exporter, with declarations of their own: SYSTEM FILE POINTS OUT
#include <array>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

std::array<std::vector<double>, 22> KadathExportBNS(int const n, double const *x, double const *y, double const *z,
                                                    char const *file);
std::array<std::vector<double>, 16> KadathExportBBH(int const n, double const *x, double const *y, double const *z,
                                                    char const *file, double const, int const, double const);
std::array<std::vector<double>, 22> KadathExportBHNS(int const n, double const *x, double const *y, double const *z,
                                                     char const *file, double const, int const, double const);

int main(int, char **argv) try {
    std::vector<double> points(3 * 20000);
    std::FILE *in = std::fopen(argv[3], "rb"), *out = std::fopen(argv[4], "wb");
    const int n = std::fread(points.data(), sizeof(double), points.size(), in) / 3;
    const double *x = points.data(), *y = x + n, *z = y + n;
    auto write = [&](const auto &fields) {
        for (const auto &field : fields) std::fwrite(field.data(), sizeof(double), n, out);
        return std::fclose(out);
    };
    if (std::string(argv[1]) == "BBH") return write(KadathExportBBH(n, x, y, z, argv[2], 0, 8, 0.3));
    if (std::string(argv[1]) == "BHNS") return write(KadathExportBHNS(n, x, y, z, argv[2], 0, 8, 0.3));
    KadathExportBNS(0, nullptr, nullptr, nullptr, argv[2]);
    std::remove(argv[2]);  // so that the next call shows that the file is read only once
    return write(KadathExportBNS(n, x, y, z, argv[2]));
} catch (const std::runtime_error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
