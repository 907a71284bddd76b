using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// Compares estimators on the same simulated captures over a sweep of SNRs. Each call returns a new comparison. The
/// defaults are 1,000 captures at each of −10 to 20 dB in steps of 5. Estimators run on the calling thread, one at a
/// time. One that runs through TorchSharp gets its captures in batches.
/// </summary>
public sealed class EstimatorComparison
{
    private const int SamplesInMemory = 1 << 20;
    private const int LargestBatch = 256;

    private readonly Plan _plan;

    private EstimatorComparison(Plan plan) => _plan = plan;

    /// <summary>
    /// Starts a comparison on a simulator's captures. Its seed should differ from that of any training captures.
    /// </summary>
    public static EstimatorComparison On(CaptureSimulator simulator)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        var plan =
            new Plan(simulator, Methods: [], SnrsDb: [-10, -5, 0, 5, 10, 15, 20], Captures: 1000, MissThreshold: null);
        return new EstimatorComparison(plan);
    }

    /// <summary>Adds an estimator under the name that tables and plots will show.</summary>
    public EstimatorComparison Add(string method, IChannelEstimator estimator)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        return Add(method, _ => estimator);
    }

    /// <summary>Adds a method that has an estimator of its own for each SNR in dB.</summary>
    public EstimatorComparison Add(string method, Func<double, IChannelEstimator> estimatorForSnrDb)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(method);
        ArgumentNullException.ThrowIfNull(estimatorForSnrDb);
        return _plan.Methods.Any(other => other.Name == method)
            ? throw new ArgumentException($"There is a method named '{method}' already. Give each a name of its own.", nameof(method))
            : new(_plan with { Methods = [.. _plan.Methods, (method, estimatorForSnrDb)] });
    }

    /// <summary>Sets the SNRs, in place of the simulator's.</summary>
    public EstimatorComparison WithSnrsDb(params IEnumerable<double> snrsDb)
    {
        ArgumentNullException.ThrowIfNull(snrsDb);
        double[] all = [.. snrsDb.Distinct().Order()];
        Guard.Positive(all.Length, "The number of SNRs", nameof(snrsDb));
        Array.ForEach(all, snr => Guard.InRange(snr, -200, 200, "An SNR in dB", nameof(snrsDb)));
        return new(_plan with { SnrsDb = all });
    }

    /// <summary>Sets the number of captures at each SNR.</summary>
    public EstimatorComparison WithCaptures(int count)
    {
        Guard.Positive(count, "The number of captures");
        return new(_plan with { Captures = count });
    }

    /// <summary>Sets the error beyond which a user makes its capture a miss; by default 1°.</summary>
    public EstimatorComparison WithMissThreshold(Angle threshold)
    {
        Guard.Positive(threshold.Degrees, "The miss threshold in degrees", nameof(threshold));
        return new(_plan with { MissThreshold = threshold });
    }

    /// <summary>Runs the comparison.</summary>
    /// <param name="progress">Receives the share of the work that is done, 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public ComparisonResult Run(IProgress<double>? progress = null, CancellationToken cancellationToken = default)
    {
        if (_plan.Methods.Length == 0)
        {
            throw new InvalidOperationException("There is nothing to compare. Add at least one estimator.");
        }

        double total = (double)_plan.Captures * _plan.SnrsDb.Length;
        double done = 0;
        ComparisonRow[] rows = [.. _plan.SnrsDb.SelectMany(snrDb => RunAt(snrDb, Advance, cancellationToken))];
        return new ComparisonResult([.. rows.GroupBy(row => row.Method).SelectMany(method => method)]);

        void Advance(int captures)
        {
            done += captures;
            progress?.Report(done / total);
        }
    }

    private ComparisonRow[] RunAt(double snrDb, Action<int> advance, CancellationToken cancellationToken)
    {
        CaptureSimulator simulator = _plan.Simulator.WithSnrDb(snrDb);
        Entrant[] entrants = Array.ConvertAll(
            _plan.Methods, method => new Entrant(method.Name, method.Create(snrDb), _plan.MissThreshold));
        int samples = simulator.Array.Elements * simulator.Scenario.Snapshots;
        int batchSize = Math.Clamp(SamplesInMemory / samples, 1, LargestBatch);
        double sumOfSquaredBounds = 0;
        long users = 0;
        foreach ((int index, SimulatedCapture[] batch) in simulator.Simulate(_plan.Captures).Chunk(batchSize).Index())
        {
            DirectionBound[] bounds = [.. batch.SelectMany(truth => CramerRaoBound.KnownPrior(simulator.Array, truth))];
            sumOfSquaredBounds += bounds.Sum(bound => Math.Pow(bound.Total.Degrees, 2));
            users += bounds.Length;
            foreach (Entrant entrant in entrants)
            {
                if (index == 0)
                {
                    entrant.WarmUp(batch[0].Capture);
                }

                entrant.Add(batch, cancellationToken);
            }

            advance(batch.Length);
        }

        double boundDegrees = Math.Sqrt(sumOfSquaredBounds / users);
        return Array.ConvertAll(entrants, entrant => entrant.ToRow(snrDb, boundDegrees));
    }

    private sealed record Plan(
        CaptureSimulator Simulator,
        (string Name, Func<double, IChannelEstimator> Create)[] Methods,
        double[] SnrsDb,
        int Captures,
        Angle? MissThreshold);
}
