using MimoVae.Channels;

namespace MimoVae.Training;

/// <summary>
/// One thread's pass through the Compact AoA path for one capture, and back. Each forward method has the meaning of its
/// namesake in TorchSharp, and remembers the slope of any loss that it returns.
/// </summary>
internal abstract class AoaPass
{
    /// <summary>See <see cref="Models.CompactAoaResNet.InitializationLoss"/>.</summary>
    public abstract double InitializationLoss(ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels);

    /// <summary>Writes the users' directions, as many as there are labels.</summary>
    /// <param name="features">The capture's features.</param>
    /// <param name="labels">Its pseudo-labels. In training they add a loss of the path's own.</param>
    /// <param name="training">Whether a backward pass follows.</param>
    /// <param name="directions">The result.</param>
    public abstract void EstimateDirections(
        ReadOnlySpan<float> features, ReadOnlySpan<Coordinates> labels, bool training, Span<Coordinates> directions);

    /// <summary>Adds the last capture's gradient to the path's.</summary>
    /// <param name="directionSlopes">The ELBO's derivatives for the directions; empty after the initialization loss.</param>
    /// <param name="gradient">The path's flat gradient.</param>
    public abstract void Backward(ReadOnlySpan<Coordinates> directionSlopes, Span<float> gradient);
}
