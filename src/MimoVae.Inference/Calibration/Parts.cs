namespace MimoVae.Inference;

/// <summary>The parts of a calibration that traffic can teach.</summary>
[Flags]
internal enum Parts
{
    None = 0,
    Gains = 1,
    Noise = 2,
    Offsets = 4,
    Positions = 8,

    /// <summary>One coupling between all nearest neighbours.</summary>
    EvenCoupling = 16,

    /// <summary>A coupling for each pair of elements within reach. It includes the even one.</summary>
    FreeCoupling = 32,
}
