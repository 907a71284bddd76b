using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The SIMD form of an <see cref="ArrayResponse"/>. An instance belongs to one thread, and allocates nothing once made.</summary>
internal abstract class FastResponse
{
    /// <summary>The fast form of a definition. A new kind of response adds a line here, or implements <see cref="IHasFastForm"/>.</summary>
    public static FastResponse For(ArrayResponse definition, Kernels kernels, int mostSources) => definition switch
    {
        PlaneWaveResponse planeWave => new FastPlaneWave(planeWave, kernels, mostSources),
        ReceiverResponse { IsDiagonal: true } receiver => new FastElementGains(receiver, kernels, mostSources),
        ReceiverResponse receiver => new FastReceiver(receiver, kernels, mostSources),
        MeasuredResponse measured => new FastMeasured(measured, kernels, mostSources),
        IHasFastForm other => other.CreateFastForm(kernels, mostSources),
        _ => throw new NotSupportedException($"The response {definition.GetType().Name} has no SIMD form."),
    };

    /// <summary>
    /// Writes the K steering vectors A, and after them the P derivatives D in the order of
    /// <see cref="ParameterLayout"/>.
    /// </summary>
    public abstract void Evaluate(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors);

    /// <summary>The same for a caller that needs only A. The rows of D may be left as they are.</summary>
    public virtual void Steer(ReadOnlySpan<Coordinates> sources, in ComplexRows vectors) => Evaluate(sources, vectors);
}
