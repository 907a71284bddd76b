using MimoVae.Channels;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>
/// The path of the encoder that estimates the users' directions. It combines with any <see cref="ChannelPath"/>.
/// </summary>
public abstract class AoaPath : EncoderPath
{
    /// <summary>Loads libtorch if need be, and names the module.</summary>
    protected AoaPath(string name)
        : base(name)
    {
    }

    /// <summary>
    /// The number of values that <see cref="ComputeFeatures"/> writes; 0 if the path reads the batch's tensors alone.
    /// </summary>
    public virtual int FeatureCount => 0;

    /// <summary>The offset head of a Compact path that has one.</summary>
    internal virtual OffsetHead? Offsets => null;

    /// <summary>
    /// Computes a capture's part of <see cref="CaptureBatch.Features"/>. It is called once per capture, from several
    /// threads, and before any scaling.
    /// </summary>
    public virtual void ComputeFeatures(Capture capture, Span<float> features)
    {
    }

    /// <summary>The direction cosines, [batch, K, axes], with users in order of rising ux.</summary>
    public abstract Tensor EstimateDirections(CaptureBatch batch);

    /// <summary>
    /// The initialization phase's loss for each capture, [batch]. By default it is the squared distance to the
    /// pseudo-labels.
    /// </summary>
    /// <param name="batch">The captures.</param>
    /// <param name="pseudoLabels">Direction cosines, [batch, K, axes], in order of rising ux.</param>
    public virtual Tensor InitializationLoss(CaptureBatch batch, Tensor pseudoLabels)
    {
        ArgumentNullException.ThrowIfNull(pseudoLabels);
        Tensor directions = CheckedDirections(batch, axes: (int)pseudoLabels.size(2));
        return (directions - pseudoLabels).Squared().sum([1, 2]);
    }

    /// <summary>
    /// The directions for a step of the ELBO phase, and any loss of the path's own, [batch], to add to that step's.
    /// </summary>
    internal virtual (Tensor Directions, Tensor? Penalty) EstimateForTraining(CaptureBatch batch, Tensor pseudoLabels) =>
        (CheckedDirections(batch, axes: (int)pseudoLabels.size(2)), null);

    /// <summary>The directions with their shape checked, since the path may be a user's own.</summary>
    internal Tensor CheckedDirections(CaptureBatch batch, int axes)
    {
        Tensor directions = EstimateDirections(batch);
        return directions.shape.SequenceEqual([batch.Count, batch.Users, axes])
            ? directions
            : throw WrongShape("directions", directions, $"[{batch.Count}, {batch.Users}, {axes}], that is [batch, users, axes]");
    }

    internal float[] FeaturesOf(Capture capture)
    {
        float[] features = FeatureCount == 0 ? [] : new float[FeatureCount];
        ComputeFeatures(capture, features);
        return features;
    }
}
