using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Prepares captures for training with the code that deployment runs, so that the two cannot drift apart. Thread-safe.</summary>
internal sealed class CaptureAnalyzer(BeamGrid grid, UserCount users, GainPriors priors)
{
    private readonly Pipeline _pipeline = new(new(grid, users, priors));

    /// <summary>The number of floats in one capture's features, which are shaped [feature, row, column].</summary>
    public int FeatureLength => grid.Features * grid.Y.Cells * grid.X.Cells;

    /// <summary>Writes the AoA network's input.</summary>
    public void WriteFeatures(Capture capture, Memory<float> features) => _pipeline.With(capture, workspace =>
    {
        workspace.ComputeBeams(features: true);
        workspace.CopyFeatures(features.Span);
        return true;
    });

    public CaptureSummary Summarise(Capture capture) => _pipeline.With(capture, workspace =>
    {
        _pipeline.Start(workspace);
        FitStatus status = workspace.Fit(refine: true);
        double unit = 1 / (workspace.Scale * workspace.Scale), noise = unit * workspace.Posterior.NoiseVariance, power = unit * workspace.Posterior.UserPower;
        bool hasSignal = _pipeline.HasSignal(workspace);
        workspace.StartFromCancellation(workspace.Hypothesis.Users);
        return new CaptureSummary(_pipeline.Directions(workspace), noise, Math.Sqrt(power), status, hasSignal);
    });
}
