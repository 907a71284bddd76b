using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MimoVae.Inference;

/// <summary>
/// The estimator's single-precision vector loops. Each is written once, in <see cref="Kernels{T}"/>, and compiled for every
/// vector width. The code above this type knows neither widths nor pointers. An instance belongs to one thread.
/// </summary>
internal abstract partial class Kernels
{
    /// <summary>
    /// How a loop over lanes is compiled. Each lane operation must be inlined, or it becomes a call and ten times as slow. Inlining
    /// fails in unoptimised code, and in a loop that is itself inlined into a small caller and uses up that caller's inlining budget.
    /// </summary>
    public const MethodImplOptions Loop = MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization;

    /// <summary>The widest vectors that this processor runs well, in bits.</summary>
    public static int BestWidth => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <param name="width">The vectors' width in bits.</param>
    /// <param name="longestRow">The most columns of any table that will be multiplied.</param>
    public static Kernels Create(int width, int longestRow) => width switch
    {
        512 => new Kernels<Lanes512>(longestRow),
        256 => new Kernels<Lanes256>(longestRow),
        _ => new Kernels<Lanes128>(longestRow),
    };
}
