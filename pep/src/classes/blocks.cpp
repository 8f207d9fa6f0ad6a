// Block partitions, and the functions that are smooth block by block.

#include <stdexcept>
#include <utility>

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "model/model_data.hpp"
#include "tightbound/pep/classes.hpp"

namespace tightbound::pep {
namespace {

FunctionClass partition_class(int d) {
  check::that(d >= 1, "the number of blocks", "at least 1", d);
  const auto conditions = [d](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    for (int a = 0; a < std::ssize(s); ++a) {
      for (int b = a + 1; b < std::ssize(s); ++b) {
        if (a % d != b % d) {
          out.require("orthogonality", {a, b}, dot(s[a].gradient, s[b].gradient) == 0);
        }
      }
    }
  };
  return built_in({.name = "partition",
                   .parameters = {{"d", d}},
                   .exact = true,
                   .has_values = false,
                   .all_samples = conditions});
}

// The samples of a block-smooth function, with their gradients split.
class BlockSamples {
 public:
  BlockSamples(const Function& member, const Partition& partition, std::vector<Rational> L)
      : samples_(member.samples()), L_(std::move(L)), parts_(samples_.size()) {
    for (int i = 0; i < size(); ++i) {
      for (int m = 0; m < blocks(); ++m) {
        parts_[i].push_back(partition.block(samples_[i].gradient, m));
      }
    }
  }

  void require_pairs(Conditions& out) const {
    for (int m = 0; m < blocks(); ++m) {
      const std::string name = "smooth convexity in block " + std::to_string(m);
      for (int i = 0; i < size(); ++i) {
        for (int j = 0; j < size(); ++j) {
          if (i != j) {
            out.require(name, {i, j}, slack(i, j, m) >= 0);
          }
        }
      }
    }
  }

  // Rubbens, Hendrickx and Taylor (2025), Section 3.1. With a repeated sample or block the LMI says
  // no more than the pairs do, and swapping j and k only permutes it.
  void require_triples(Conditions& out) const {
    for (int i = 0; i < size(); ++i) {
      for (int j = 0; j < size(); ++j) {
        for (int k = j + 1; k < size(); ++k) {
          if (i != j && i != k) {
            require_triple(i, j, k, out);
          }
        }
      }
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(samples_.size()); }

 private:
  [[nodiscard]] int blocks() const { return static_cast<int>(L_.size()); }
  [[nodiscard]] Scalar curvature(int i, int j, int m) const {
    return squared_norm(parts_[i][m] - parts_[j][m]) / (2 * L_[m]);
  }
  [[nodiscard]] Scalar slack(int i, int j, int m) const {
    return rules::above_tangent(samples_[i], samples_[j]) - curvature(i, j, m);
  }

  void require_triple(int i, int j, int k, Conditions& out) const {
    for (int m = 0; m < blocks(); ++m) {
      const Scalar a = slack(i, k, m);
      const Scalar b = slack(i, j, m);
      for (int l = 0; l < blocks(); ++l) {
        if (l == m) {
          continue;
        }
        const std::string where = " in blocks " + std::to_string(m) + " and " + std::to_string(l);
        const Scalar shift = out.scalar();
        const Scalar corner = (a + b + curvature(j, k, m) - curvature(j, k, l)) / 2 - shift;
        out.require("three-point shift" + where, {i, j, k}, shift >= 0);
        out.require_psd("three-point LMI" + where, {i, j, k}, {{a, corner}, {corner, b}});
      }
    }
  }

  std::vector<Sample> samples_;
  std::vector<Rational> L_;
  std::vector<std::vector<Point>> parts_;
};

FunctionClass block_smooth_class(const std::string& name, const Partition& partition,
                                 const std::vector<Rational>& L, bool with_triples) {
  if (std::ssize(L) != partition.blocks()) {
    throw std::invalid_argument("L must have one constant for each of the " +
                                std::to_string(partition.blocks()) + " blocks, but it has " +
                                std::to_string(L.size()));
  }
  FunctionClass members{.name = name, .unique_gradient = true, .convex = true};
  for (std::size_t k = 0; k < L.size(); ++k) {
    check::positive("L" + std::to_string(k), L[k]);
    members.parameters.emplace_back("L" + std::to_string(k), L[k]);
  }
  // Every gradient is split before the partition writes its own conditions.
  members.before_conditions = [partition](const Function& member) {
    for (const Sample& sample : member.samples()) {
      static_cast<void>(partition.block(sample.gradient, 0));
    }
  };
  members.all_samples = [partition, L, with_triples](const Function& member, Conditions& out) {
    detail::describe_partner(member, detail::Access::splits(partition));
    const BlockSamples samples(member, partition, L);
    samples.require_pairs(out);
    if (with_triples) {
      rules::check_few_triples(member, samples.size());
      samples.require_triples(out);
    }
  };
  return built_in(members);
}

}  // namespace

Partition::Partition(const Model& model, int blocks, const std::string& name)
    : splits_(model.function(partition_class(blocks), name)), blocks_(blocks) {}

Point Partition::block(const Point& u, int k) const {
  check::that(k >= 0 && k < blocks_, "the block", "from 0 to " + std::to_string(blocks_ - 1), k);
  if (blocks_ == 1 || rules::is_zero(u)) {
    return u;
  }
  const std::vector<Sample> known = splits_.samples();
  for (std::size_t first = 0; first < known.size(); first += blocks_) {
    if (known[first].point.same_as(u)) {
      return known[first + k].gradient;
    }
  }
  std::vector<Point> parts;
  Point rest = u;
  for (int m = 0; m + 1 < blocks_; ++m) {
    parts.push_back(splits_.gradient(u));
    rest -= parts.back();
  }
  parts.push_back(splits_.record(u, rest).gradient);
  return parts[k];
}

FunctionClass block_smooth_convex(const Partition& partition, const std::vector<Rational>& L) {
  return block_smooth_class("block_smooth_convex", partition, L, false);
}

FunctionClass block_smooth_convex_lmi(const Partition& partition, const std::vector<Rational>& L) {
  return block_smooth_class("block_smooth_convex_lmi", partition, L, true);
}

}  // namespace tightbound::pep
