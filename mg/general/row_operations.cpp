#include "mg/general/row_operations.hpp"

#include <algorithm>
#include <map>

namespace lfa::detail {

RowStencil::RowStencil(const Stencil& stencil, double factor)
    : radius(streamed(detail::radius(stencil), stencil.dimension())) {
  std::map<std::pair<int, int>, Row> by_row;
  for (const auto& [offset, value] : stencil.entries()) {
    const Offset o = streamed(offset, stencil.dimension());
    Row& row = by_row.try_emplace({o[2], o[1]}, Row{o[1], o[2], {}}).first->second;
    row.taps.insert(row.taps.begin(), {o[0], factor * value.to_double()});
  }
  for (const auto& entry : by_row) rows.push_back(entry.second);
  // An update in place has just stored the left neighbours, so they are read last.
  std::stable_partition(rows.begin(), rows.end(), [](const Row& row) { return row.dy != 0 || row.dz != 0; });
}

void StencilWorker::set_plane(const RowStencil& stencil, const ArrayField& source, Closure closure, int k,
                              const Offset& stride) {
  const Shape& shape = source.shape;
  shape_ = &shape;
  closure_ = closure;
  boundary_is_zero_ = source.boundary_is_zero;
  reach_ = stencil.radius[0];
  row_stride_ = stride[1];
  sources_.clear();
  std::size_t taps = 0;
  for (const RowStencil::Row& row : stencil.rows) {
    if (stride[2] > 1 && (k + row.dz) % stride[2] != 0) continue;
    resolve(shape, 2, stride[2] > 1 ? (k + row.dz) / stride[2] : k + row.dz, closure, 1.0,
            [&](int plane, double weight) {
              if (boundary_is_zero_ && (plane < shape.first(2) || plane >= shape.end(2))) return;
              sources_.push_back({&row, source.row(0, plane), weight});
              taps += row.taps.size() * (2 + stencil.radius[1]);  // each reflection adds a row
            });
  }
  if (taps <= taps_.size()) return;
  taps_.resize(taps);
  weights_.resize(taps);
  shifts_.resize(taps);
}

double StencilWorker::edge_value(const RowSum& sum, int x) const {
  double value = sum.base != nullptr ? sum.base_weight * sum.base[x] : 0;
  for (int t = 0; t < sum.count; ++t)
    resolve(*shape_, 0, x + shifts_[t], closure_, weights_[t],
            [&](int i, double weight) { value += weight * taps_[t][i - shifts_[t]]; });
  return value;
}

double StencilWorker::apply(int j, RowSum sum, bool measure, int modulus) {
  const Shape& shape = *shape_;
  const int first = shape.first(1);
  const int end = shape.end(1);
  int count = 0;
  for (const SourceRow& source : sources_) {
    const auto add_row = [&](int row, double factor) {
      const double* start = source.plane + shape.index({0, row, 0});
      for (const auto& [dx, weight] : source.row->taps) {
        taps_[count] = start + dx;
        shifts_[count] = dx;
        weights_[count++] = factor * weight;
      }
    };
    int row = j + source.row->dy;
    if (row_stride_ > 1) {
      if (row % row_stride_ != 0) continue;
      row /= row_stride_;
    }
    if (row >= first && row < end) {
      add_row(row, source.weight);
      continue;
    }
    resolve(shape, 1, row, closure_, source.weight, [&](int stored, double factor) {
      if (!boundary_is_zero_ || (stored >= first && stored < end)) add_row(stored, factor);
    });
  }
  sum.taps = taps_.data();
  sum.weights = weights_.data();
  sum.count = count;

  // The vector loop takes the points whose taps all lie in the row.
  const int begin = sum.begin;
  const int stop = sum.end;
  sum.begin = modulus > 2 ? stop : std::min(std::max(begin, reach_), stop);
  sum.end = std::max(sum.begin, std::min(stop, shape.points(0) - reach_));
  double squares = kernels().row_sum(sum, measure);
  for (const auto& [from, to] : {std::pair(begin, sum.begin), std::pair(sum.end, stop)})
    for (int x = from; x < to; ++x) {
      if (modulus > 1 && x % modulus != sum.parity) continue;
      sum.out[x] = edge_value(sum, x);
      squares += sum.out[x] * sum.out[x];
    }
  return squares;
}

RowTransfer::RowTransfer(const Stencil& stencil, const Offset& coarsening)
    : factors(streamed(coarsening, stencil.dimension())),
      radius(streamed(detail::radius(stencil), stencil.dimension())) {
  std::map<Offset, Stencil> profiles;
  for (const auto& [o, value] : stencil.entries())
    profiles.try_emplace({0, o[1], o[2]}, 1).first->second.add({o[0], 0, 0}, value);
  while (!profiles.empty()) {
    const Stencil along = profiles.begin()->second;
    Stencil across(stencil.dimension());
    std::erase_if(profiles, [&](const auto& row) {
      const std::optional<Rational> multiple = ratio(row.second, along);
      if (multiple) across.add(row.first, *multiple);
      return multiple.has_value();
    });
    terms.push_back({RowStencil(across, 1), RowStencil(along, 1).rows[0].taps});
  }
}

double* TransferWorker::combined_row(const Shape& shape, int j, int margin, Closure closure,
                                     bool zero_boundary) {
  const int points = shape.points(0);
  combined_.resize(std::max<std::size_t>(combined_.size(), points + 2 * margin));
  double* row = combined_.data() + margin;
  across_.apply(j, {.out = row, .end = points});
  if (zero_boundary && !shape.periodic) row[0] = row[points - 1] = 0;
  for (int distance = 1; distance <= margin; ++distance)
    for (const int x : {-distance, points - 1 + distance}) {
      row[x] = 0;
      resolve(shape, 0, x, closure, 1.0, [&](int i, double weight) { row[x] += weight * row[i]; });
    }
  return row;
}

void TransferWorker::filter(const RowTransfer::Term& term, const double* row, int phase, int factor,
                            double* out, int count) {
  taps_.clear();
  weights_.clear();
  for (const auto& [dx, weight] : term.along) {
    if ((phase + dx) % factor != 0) continue;
    taps_.push_back(row + (phase + dx) / factor);
    weights_.push_back(weight);
  }
  kernels().row_sum({.out = out,
                     .taps = taps_.data(),
                     .weights = weights_.data(),
                     .count = static_cast<int>(taps_.size()),
                     .end = count},
                    false);
}

void TransferWorker::restrict_rows(const RowTransfer& transfer, const ArrayField& fine, double* coarse,
                                   const Shape& coarse_shape, int k, int begin, int end) {
  const Shape& fine_shape = fine.shape;
  const Offset& c = transfer.factors;
  if (k % c[2] != 0) return;
  filtered_.resize(std::max<std::size_t>(filtered_.size(), fine_shape.points(0)));
  for (const RowTransfer::Term& term : transfer.terms) {
    across_.set_plane(term.across, fine, transfer.closure, k);
    const bool adds = &term != &transfer.terms.front();
    for (int j = begin + modulo(-begin, c[1]); j < end; j += c[1]) {
      filter(term, combined_row(fine_shape, j, transfer.radius[0], transfer.closure, true), 0, 1,
             filtered_.data(), fine_shape.end(0));
      double* out = coarse + coarse_shape.index({0, j / c[1], k / c[2]});
      const double* values = filtered_.data();
      const std::ptrdiff_t step = c[0];
      for (int x = coarse_shape.first(0), stop = coarse_shape.end(0); x < stop; ++x)
        out[x] = adds ? out[x] + values[x * step] : values[x * step];
    }
  }
}

void TransferWorker::interpolate_rows(const RowTransfer& transfer, const double* coarse,
                                      const Shape& coarse_shape, double* fine, const Shape& fine_shape, int k,
                                      int begin, int end) {
  const int factor = transfer.factors[0];
  const int cells = coarse_shape.end(0);
  filtered_.resize(std::max<std::size_t>(filtered_.size(), fine_shape.points(0)));
  const ArrayField source{coarse, coarse_shape};
  for (const RowTransfer::Term& term : transfer.terms) {
    across_.set_plane(term.across, source, transfer.closure, k, transfer.factors);
    for (int j = begin; j < end; ++j) {
      const double* row =
          combined_row(coarse_shape, j, transfer.radius[0] / factor + 1, transfer.closure, false);
      // The fine points fall into `factor` phases, each a short filter on the coarse row.
      for (int phase = 0; phase < factor; ++phase)
        filter(term, row, phase, factor, &filtered_[static_cast<std::size_t>(phase) * cells], cells);
      if (fine_shape.has_boundary(0)) filtered_[0] = 0;
      double* out = fine + fine_shape.index({0, j, k});
      if (factor == 2) kernels().add_interleaved(out, filtered_.data(), &filtered_[cells], cells);
      for (int phase = 0; factor != 2 && phase < factor; ++phase)
        for (int x = 0; x < cells; ++x) out[x * factor + phase] += filtered_[phase * cells + x];
    }
  }
}

}  // namespace lfa::detail
