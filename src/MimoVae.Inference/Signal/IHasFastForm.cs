using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>An <see cref="ArrayResponse"/> from outside MimoVae.Channels, which brings its own SIMD form.</summary>
internal interface IHasFastForm
{
    FastResponse CreateFastForm(Kernels kernels, int mostSources);
}
