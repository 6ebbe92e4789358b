// Start it with: npx esbuild nest.ts | node --input-type=module
// Then try: curl -i 127.0.0.1:3000/.env

import 'reflect-metadata'
import { Controller, Get, Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { createTracehound, type InterceptResult } from 'tracehound'
import { TracehoundModule, TracehoundResult, TracehoundRoute } from 'tracehound/nest'
import { presets } from 'tracehound/rules'

const th = createTracehound()

@Controller()
class HomeController {
  @Get()
  @TracehoundRoute({ rateLimit: { maxRequests: 20 } })
  home(@TracehoundResult() result: InterceptResult): { status: string } {
    return { status: result.status }
  }
}

@Module({
  imports: [
    TracehoundModule.forRoot({ agent: th.agent, signals: [presets.api()], blockIgnored: true }),
  ],
  controllers: [HomeController],
})
class AppModule {}

const app = await NestFactory.create(AppModule)
await app.listen(process.env.PORT ?? 3000, '127.0.0.1')
