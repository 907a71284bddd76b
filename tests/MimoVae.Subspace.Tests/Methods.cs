using MimoVae.Channels;

namespace MimoVae.Subspace.Tests;

/// <summary>The methods by name, so that a test can run over all of them.</summary>
internal static class Methods
{
    public static readonly string[] AnyArray = ["bartlett", "mvdr", "music"];
    public static readonly string[] Subspace = ["music", "min_norm", "root_music", "esprit_ls", "esprit_tls", "esprit_weighted"];
    public static readonly string[] Sharp = ["mvdr", .. Subspace];
    public static readonly string[] All = ["bartlett", .. Sharp];

    public static ClassicalEstimator Make(this ClassicalEstimatorBuilder builder, string method) => method switch
    {
        "bartlett" => builder.Bartlett(),
        "mvdr" => builder.Mvdr(),
        "music" => builder.Music(),
        "min_norm" => builder.MinNorm(),
        "root_music" => builder.RootMusic(),
        "esprit_ls" => builder.Esprit(),
        "esprit_tls" => builder.Esprit(totalLeastSquares: true),
        "esprit_weighted" => builder.Esprit(weightRows: true),
        "root_music_smoothed_4_subarrays_forward_backward" => builder.WithSpatialSmoothing(4).WithForwardBackward().RootMusic(),
        _ => throw new ArgumentException(method),
    };

    public static double[] Degrees(this ChannelEstimate estimate) => [.. estimate.Users.Select(user => user.Direction.Azimuth.Degrees)];

    public static CaptureSimulator At(this AntennaArray array, params double[] degrees) =>
        CaptureSimulator.For(array).WithDirections(degrees.Select(angle => Direction.FromDegrees(angle))).WithSnrDb(double.PositiveInfinity);

    public static Capture One(this CaptureSimulator simulator) => simulator.Simulate(1).Single().Capture;
}
