using MathNet.Numerics.Statistics;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Σ numerators / Σ denominators over captures. Its interval comes from resampling whole captures, since a few gross errors
/// dominate a mean square and the users of one capture fail together.
/// </summary>
internal sealed class RatioOfSums
{
    private const int Resamples = 500;
    private const int MostGroups = 2000;
    private const double LowerQuantile = 0.025;
    private const double UpperQuantile = 0.975;

    private readonly List<(double Numerator, double Denominator)> _terms = [];

    public void Add(double numerator, double denominator) => _terms.Add((numerator, denominator));

    public Measurement Measure()
    {
        // Sums of neighbouring captures are as independent as the captures, and bound the work.
        (double Numerator, double Denominator)[] groups = [.. _terms
            .Chunk(Math.Max(1, (_terms.Count + MostGroups - 1) / MostGroups))
            .Select(group => (group.Sum(term => term.Numerator), group.Sum(term => term.Denominator)))];
        var random = new SeededRandom(1);
        double[] ratios = [.. Enumerable.Range(0, Resamples).Select(_ => Resample()).Where(double.IsFinite).Order()];
        double lower = SortedArrayStatistics.Quantile(ratios, LowerQuantile);
        double upper = SortedArrayStatistics.Quantile(ratios, UpperQuantile);
        return new Measurement(Ratio(index => index), lower, upper);

        double Resample() => Ratio(_ => random.NextIndex(groups.Length));

        double Ratio(Func<int, int> pick)
        {
            double numerator = 0;
            double denominator = 0;
            for (int i = 0; i < groups.Length; i++)
            {
                (double top, double bottom) = groups[pick(i)];
                numerator += top;
                denominator += bottom;
            }

            return numerator / denominator;
        }
    }
}
