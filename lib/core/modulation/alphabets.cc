// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/wnc/core/modulation/alphabets.h>

#include <cmath>
#include <cstring>

namespace gr::wnc::core {
namespace {

Samples normalised(Samples points)
{
    double energy = 0;
    for (const Complex point : points)
        energy += std::norm(point);
    const auto gain = static_cast<float>(std::sqrt(static_cast<double>(points.size()) / energy));
    for (Complex& point : points)
        point *= gain;
    return points;
}

float gray_level(unsigned code, unsigned bits)
{
    unsigned rank = 0;
    for (; code != 0; code >>= 1U)
        rank ^= code;
    return static_cast<float>(2 * rank + 1) - static_cast<float>(1U << bits);
}

} // namespace

Samples source_alphabet(Mode mode, Role role)
{
    const Complex real(1, 0);
    const Complex imaginary(0, 1);
    Samples levels;
    for (int n = 0; n < mode.nb(); ++n) {
        const int tier = n / 2;
        const auto level = static_cast<float>(std::pow(2, mode.ns()) * std::pow(3, tier));
        levels.push_back(level * (n % 2 == 0 ? real : imaginary));
    }
    for (int n = 0; n < mode.ns(); ++n)
        levels.push_back(static_cast<float>(std::pow(2, n)) * (role == Role::a ? real : imaginary));

    Samples points(size_t{ 1 } << levels.size());
    for (size_t label = 0; label < points.size(); ++label) {
        // The last bit has the largest superposed level. Gray labels fold it into the smaller ones.
        size_t signs = label;
        for (int n = 1; mode.gray() && n < mode.ns(); ++n)
            signs ^= (signs << 1U) & (size_t{ 1 } << n);
        for (size_t n = 0; n < levels.size(); ++n) {
            const bool one = ((signs >> (levels.size() - 1 - n)) & 1U) != 0;
            points[label] += one ? levels[n] : -levels[n];
        }
    }
    return normalised(points);
}

Samples qam_alphabet(int bits)
{
    const auto width = static_cast<unsigned>(in_range("bits", bits, 1, 8));
    const BitField imaginary{ 0, width / 2 };
    const BitField real{ imaginary.width, width - imaginary.width };
    Samples points;
    for (unsigned label = 0; label < 1U << width; ++label)
        points.emplace_back(gray_level(real.get(label), real.width),
                            gray_level(imaginary.get(label), imaginary.width));
    return normalised(points);
}

void map_labels(const Samples& alphabet, const uint8_t* labels, Complex* out, size_t count)
{
    const size_t mask = alphabet.size() - 1;
    const Complex* points = alphabet.data();
#pragma GCC unroll 8
    for (size_t n = 0; n < count; ++n)
        std::memcpy(out + n, points + (labels[n] & mask), sizeof(Complex));
}

} // namespace gr::wnc::core
