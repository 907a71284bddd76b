using MathNet.Numerics.Statistics;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Σ numerators / Σ denominators over captures. Its interval comes from resampling whole captures, since a few gross errors
/// dominate a mean square and the users of one capture fail together.
/// </summary>
internal sealed class RatioOfSums
{
    private const int Resamples = 500, MostGroups = 2000;

    private readonly List<(double Numerator, double Denominator)> _terms = [];

    public void Add(double numerator, double denominator) => _terms.Add((numerator, denominator));

    public Measurement Measure()
    {
        // Sums of neighbouring captures are as independent as the captures, and bound the work.
        (double Numerator, double Denominator)[] groups = [.. _terms
            .Chunk(Math.Max(1, (_terms.Count + MostGroups - 1) / MostGroups))
            .Select(group => (group.Sum(term => term.Numerator), group.Sum(term => term.Denominator)))];
        var random = new SeededRandom(1);
        double[] ratios = [.. Enumerable.Range(0, Resamples).Select(_ => Ratio(_ => random.NextIndex(groups.Length))).Where(double.IsFinite).Order()];
        return new(Ratio(index => index), SortedArrayStatistics.Quantile(ratios, 0.025), SortedArrayStatistics.Quantile(ratios, 0.975));

        double Ratio(Func<int, int> pick)
        {
            double numerator = 0, denominator = 0;
            for (int i = 0; i < groups.Length; i++)
            {
                (double top, double bottom) = groups[pick(i)];
                (numerator, denominator) = (numerator + top, denominator + bottom);
            }

            return numerator / denominator;
        }
    }
}
