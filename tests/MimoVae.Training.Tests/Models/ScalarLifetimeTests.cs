using System.Buffers.Binary;
using System.Reflection;
using MimoVae.Models;
using TorchSharp;

namespace MimoVae.Training.Tests;

/// <summary>
/// The fault that <see cref="TensorArithmetic"/> avoids strikes about once in many thousand steps, and only on a busy machine.
/// So this reads the compiled code instead: nothing else may reach a TorchSharp method that makes a <see cref="Scalar"/>.
/// </summary>
public sealed class ScalarLifetimeTests
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance;

    [Test]
    public void Only_TensorArithmetic_makes_scalars()
    {
        Type[] types = [.. typeof(AoaPath).Assembly.GetTypes(), .. typeof(VaeTrainer).Assembly.GetTypes()];

        Assert.That(Offences(types.Where(type => type != typeof(TensorArithmetic))), Is.Empty);
    }

    [Test]
    public void The_check_sees_a_plain_sum() => Assert.That(Offences([typeof(Careless)]), Has.One.Contains("op_Addition"));

    private static string[] Offences(IEnumerable<Type> types) =>
    [
        .. types.SelectMany(type => type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors(Declared)))
            .SelectMany(method => Calls(method).Where(callee => MakesScalar(callee, [])).Select(callee => $"{method.DeclaringType.Name}.{method.Name} calls {callee.Name}")).Distinct(),
    ];

    private static bool MakesScalar(MethodBase method, HashSet<MethodBase> seen) => method.Module == typeof(Scalar).Module && seen.Add(method)
        && (method.DeclaringType == typeof(Scalar) || Calls(method).Any(callee => MakesScalar(callee, seen)));

    /// <summary>The targets of call, callvirt and newobj, each of which is followed by a method's token.</summary>
    private static IEnumerable<MethodBase> Calls(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int i = 0; i + 4 < code.Length; i++)
        {
            if (code[i] is 0x28 or 0x6F or 0x73 && code[i + 3] == 0 && code[i + 4] is 0x06 or 0x0A or 0x2B && Resolve(method, BinaryPrimitives.ReadInt32LittleEndian(code.AsSpan(i + 1))) is { } callee)
            {
                i += 4;
                yield return callee;
            }
        }
    }

    private static MethodBase Resolve(MethodBase caller, int token)
    {
        try
        {
            return caller.Module.ResolveMethod(token, caller.DeclaringType.GetGenericArguments(), caller.IsGenericMethod ? caller.GetGenericArguments() : null);
        }
        catch (ArgumentException)
        {
            // The byte was part of an operand and no instruction.
            return null;
        }
    }

    private static class Careless
    {
        public static torch.Tensor Sum(torch.Tensor left, torch.Tensor right) => left + right;
    }
}
