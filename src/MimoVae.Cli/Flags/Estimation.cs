using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;
using MimoVae.Subspace;

namespace MimoVae.Cli;

/// <summary>An open input with the estimator chosen for it.</summary>
internal sealed record Estimation(
    CaptureInput Input,
    AntennaArray Array,
    Sector Sector,
    UserCount Users,
    IChannelEstimator Estimator,
    string Name) : IDisposable
{
    private readonly HashSet<ReceiverFaultKind> _faultsReported = [];

    /// <summary>The snapshots behind each matrix, if the file holds covariances in place of samples.</summary>
    public int? CovarianceSnapshots { get; init; }

    /// <summary>What turns the array's bearings into compass bearings.</summary>
    public Angle Heading { get; init; }

    /// <summary>What <see cref="Run"/> has seen of the receiver so far. Covariances show it nothing.</summary>
    public ReceiverHealth Health { get; } = new();

    /// <summary>The estimator for the captures as the input gives them, be they samples or covariances.</summary>
    public IChannelEstimator OfInput => CovarianceSnapshots is { } snapshots ? new CovarianceInput(Estimator, snapshots) : Estimator;

    private CaptureFile File => ((FileInput)Input).File;

    /// <summary>Estimates one capture of a stream; null for a gap.</summary>
    public ChannelEstimate? Estimate(StreamedCapture item)
    {
        if (item.Capture is null)
        {
            return null;
        }

        Health.Add(item.Capture);
        ChannelEstimate estimate = WithHeading(OfInput.Estimate(item.Capture));
        item.RecordMetrics(estimate.Status, estimate.Doubts);
        return estimate;
    }

    /// <summary>Warns of each kind of fault that the receiver has shown since the last call.</summary>
    public void WarnOfFaults(Terminal terminal) =>
        terminal.Warn(Health, fault => Array.Calibration.Covers(fault) || !_faultsReported.Add(fault.Kind));

    /// <summary>Estimates a file in batches.</summary>
    public IEnumerable<ChannelEstimate?> Run(int? threads, CancellationToken cancellation) => File
        .EstimateInPlace(OfInput, threads, watch: CovarianceSnapshots is null ? Health.Add : null, cancellation)
        .Select(estimate => estimate is null ? null : WithHeading(estimate));

    public Figure DrawSpectrum(int index)
    {
        Capture capture = File.WithGaps().ElementAt(index)
            ?? throw new ArgumentException($"Capture {index} was skipped, so it has no spectrum.");
        var own = Estimator as SpectralEstimator;
        SpectralEstimator spectral = own ?? ClassicalEstimator.For(Array).WithSector(Sector).Bartlett();
        string title = own is null ? $"Capture {index}: {Name}, over Bartlett's spectrum" : $"Capture {index}: {Name}";
        title += Heading == default ? "" : ", from the array's +x";
        SpatialSpectrum spectrum = CovarianceSnapshots is { } snapshots
            ? spectral.Spectrum(capture.ToMatrix(), snapshots)
            : spectral.Spectrum(capture);
        return Figures.Spectrum(spectrum, OfInput.Estimate(capture), title);
    }

    public void Dispose()
    {
        Input.Dispose();
        (Estimator as IDisposable)?.Dispose();
    }

    private ChannelEstimate WithHeading(ChannelEstimate estimate) => Heading == default ? estimate : estimate.WithHeading(Heading);
}
